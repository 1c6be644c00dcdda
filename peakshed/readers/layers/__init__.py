"""Map layers: outlets, terrain edits, land cover and soils."""
