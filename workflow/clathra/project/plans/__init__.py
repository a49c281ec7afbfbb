"""Which files each stage needs and makes, for the rules to name."""
