"""The types that the formulas and methods share."""
