"""The figures and the chapter of the inversion stage."""
