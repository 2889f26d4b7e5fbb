"""A folder for each question. Each computes a typed record, and presents it apart."""
