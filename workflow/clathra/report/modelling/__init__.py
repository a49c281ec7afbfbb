"""The chapters on elastic models, and on synthetics against a line."""
