"""Figures and tables of the volume estimate."""
