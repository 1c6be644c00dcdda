"""What may be wrong with a basin."""
