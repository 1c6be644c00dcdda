"""Users' files in, checked values out."""
