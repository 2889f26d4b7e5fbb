"""How reliable a system is, and where it is weak: `lcc ram`."""
