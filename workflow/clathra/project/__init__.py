"""A project as a whole: its settings, job graph, rerun keys, provenance and command line."""
