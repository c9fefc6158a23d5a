"""The optimisation of a line: it chooses the engine, and solves each family of designs."""
