"""The seismic stages for a 3-D cube, which they take a line at a time."""
