"""Life distributions, and the mean and percentile lives of any hazard."""
