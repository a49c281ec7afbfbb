"""The figures and the chapter of the columns stage."""
