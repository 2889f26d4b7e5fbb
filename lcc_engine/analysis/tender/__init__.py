"""The bid form, the award and the debriefs: `lcc tender`."""
