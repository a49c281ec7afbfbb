"""Time migration, before and after stack."""
