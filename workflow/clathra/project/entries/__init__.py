"""The sections of config.yaml: each joins its input files to a stage's own settings."""
