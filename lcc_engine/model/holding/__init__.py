"""What it costs to keep an asset for each number of years, and then to sell it."""
