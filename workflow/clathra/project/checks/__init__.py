"""Checking a config before any job starts."""
