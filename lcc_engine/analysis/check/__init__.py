"""Whether a case is sound: `lcc check`."""
