"""What a site's location adds to its flows: checks, a region and variables, and its storm."""
