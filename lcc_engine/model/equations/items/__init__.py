"""The equations of an item."""
