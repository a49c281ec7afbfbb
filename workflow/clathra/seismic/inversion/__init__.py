"""Well ties, impedance and saturation along a line."""
