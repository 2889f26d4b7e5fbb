"""Which alternative to choose: `lcc run`."""
