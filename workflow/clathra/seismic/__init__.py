"""From shot gathers to horizons, impedance and saturation."""
