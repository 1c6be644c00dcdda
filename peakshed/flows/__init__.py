"""From measured or typed basins to design flows."""
