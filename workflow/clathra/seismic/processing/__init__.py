"""From raw shots to a stack."""
