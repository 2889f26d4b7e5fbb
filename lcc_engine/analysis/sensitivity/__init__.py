"""Which inputs drive the result: `lcc sensitivity`."""
