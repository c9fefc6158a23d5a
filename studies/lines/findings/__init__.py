"""Descriptions of a solved line. They neither run the optimiser nor calculate hydraulics."""
