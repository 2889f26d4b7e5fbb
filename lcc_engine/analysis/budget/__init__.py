"""How much to request, from which fund, in which year: `lcc budget`."""
