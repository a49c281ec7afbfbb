"""A known earth, and the survey that a user would bring back from it."""
