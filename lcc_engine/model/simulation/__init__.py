"""From the graph to the plan of a simulation, and from its histories back to the graph."""
