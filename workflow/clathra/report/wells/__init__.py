"""The figures of the wells stage."""
