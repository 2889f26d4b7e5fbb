"""Names that are written in more than one way, or that miss another by a slip."""
