"""Files or the demo year, brought to one time axis."""
