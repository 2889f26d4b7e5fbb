"""Where a structure is weak, for a case and for a fault tree file alike."""
