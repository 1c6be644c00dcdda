"""What is measured on each basin."""
