"""What value of an input would change the choice: `lcc break-even`."""
