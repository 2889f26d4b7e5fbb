"""The equations of the whole system."""
