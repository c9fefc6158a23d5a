"""Readers that turn the keys of a network study into a problem in SI units."""
