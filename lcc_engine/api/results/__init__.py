"""The public result of each question. Each runs its analysis, and names the chief figures."""
