"""The parts shared by every kind of system: the `System` protocol, the table of limits, fluids,
economics and ranking.
"""
