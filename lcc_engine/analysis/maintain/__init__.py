"""When to replace each item, and how many crews to keep: `lcc maintain`."""
