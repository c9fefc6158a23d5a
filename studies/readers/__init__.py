"""Readers that turn files and text into plain SI values. No other units go beyond this package."""
