"""The arguments of a call, resolved: the time axis, series, pairs, windows and grids."""
