"""The cheapest number of repair crews, by the waits that the case itself computes."""
