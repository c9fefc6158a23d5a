"""The choice of a pipe for each link of a tree."""
