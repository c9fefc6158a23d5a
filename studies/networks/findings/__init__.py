"""Descriptions of a solved tree. They neither run the optimiser nor calculate hydraulics."""
