"""Sensitivity analysis: solve a study again at other values of its keys."""
