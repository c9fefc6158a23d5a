"""The dynamic-programming search for the cheapest line, with its lower bounds."""
