"""How far the costs can spread: `lcc risk`."""
