"""The stock of spares behind the fleet: how much of it there is, and where it is held."""
