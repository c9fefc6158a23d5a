"""What every kind of system uses: the `System` protocol, the table of limits, fluids, economics and ranking."""
