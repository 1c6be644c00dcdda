"""The rainfall-runoff formulas."""
