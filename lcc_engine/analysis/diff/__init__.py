"""What changed between two versions of a case: `lcc diff`."""
