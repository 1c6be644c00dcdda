"""The Outlets page: a table with a row for each outlet."""
