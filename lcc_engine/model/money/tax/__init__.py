"""Tax on profit: what is deducted and when, what is paid, and what the study leaves over."""
