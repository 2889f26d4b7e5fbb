"""The graph of named values, and how a stated value or an equation enters it."""
