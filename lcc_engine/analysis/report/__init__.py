"""The whole study as one document: `lcc report`."""
