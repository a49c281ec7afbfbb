"""Velocity analysis: from semblance to interval velocities with errors."""
