"""Hydrate along lines, from all that the survey recorded."""
