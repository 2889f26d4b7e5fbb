"""How long an asset is worth keeping: `lcc economic-life`."""
