"""Drawing uncertain values, and running blocks of work side by side."""
