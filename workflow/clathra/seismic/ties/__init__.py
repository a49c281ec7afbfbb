"""Tying wells to a line, and scaling its amplitudes to reflection coefficients."""
