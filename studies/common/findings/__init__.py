"""Figures, names and warnings that every kind of result has."""
