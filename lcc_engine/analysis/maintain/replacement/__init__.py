"""The best age at which to replace an item, in the long run and over the study."""
