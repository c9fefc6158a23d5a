"""Readers of the blocks that every kind of study has."""
