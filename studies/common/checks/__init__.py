"""Checks and calculation-note entries that every kind of system has."""
