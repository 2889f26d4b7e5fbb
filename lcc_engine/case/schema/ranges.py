"""The keys by which the long form of a value gives its range."""

PERCENTILE_KEYS = ("p10", "p90")
RANGE_KEYS = ("low", "high", "sd", *PERCENTILE_KEYS)
