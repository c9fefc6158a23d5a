"""The optimisation engines: the candidate table, the dynamic-programming search and the MILP formulation."""
