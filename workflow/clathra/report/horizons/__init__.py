"""The chapter on a line's horizons."""
