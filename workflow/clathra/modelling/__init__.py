"""Elastic synthetics, and their comparison with the survey."""
