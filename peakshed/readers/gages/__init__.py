"""A gage's files, and the frequency curve that is fitted to them."""
