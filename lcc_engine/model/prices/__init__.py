"""Price indices, and money that is stated in the prices of some year or spent before year 0."""
