"""Each source of data: what to ask its service for, and how to read the reply."""
