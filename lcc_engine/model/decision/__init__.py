"""Requirements, criteria, and the designs that an allocation chooses among."""
