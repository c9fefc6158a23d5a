"""A study of a tree, from its keys to its result."""
