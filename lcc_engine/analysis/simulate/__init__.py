"""What crews, spares and chance do to the fleet: `lcc simulate`."""
