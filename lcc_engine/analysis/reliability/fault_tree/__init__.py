"""The top event of a fault tree file: `lcc ram tree.xml`. It loads nothing from the model."""
