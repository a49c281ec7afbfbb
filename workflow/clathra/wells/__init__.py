"""Porosity and hydrate saturation from logs and cores."""
