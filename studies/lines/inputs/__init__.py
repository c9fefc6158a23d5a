"""Readers that turn the keys of a line study into a problem in SI units."""
