"""What an answer is made of: sentences, tables, charts and number formats. It knows no model."""
