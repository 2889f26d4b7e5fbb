"""Each item's share of a target for the system: `lcc allocate --target`."""
