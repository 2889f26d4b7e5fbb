"""Whether repairable systems fail more often as they age: `lcc trend`."""
