"""Which life distribution fits a failure log: `lcc fit`."""
