"""How many spares to hold: `lcc spares`."""
