"""Figures of the steps from shots to stack."""
