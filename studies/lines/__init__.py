"""The line system: one flow along one route, from its study keys to its result."""
