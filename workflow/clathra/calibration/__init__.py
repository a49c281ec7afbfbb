"""Density from count rates; anisotropy and stress from core plugs."""
