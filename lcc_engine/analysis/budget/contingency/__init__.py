"""What the draws say about a budget: its contingency, who carries it, and when it is needed."""
