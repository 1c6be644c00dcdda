"""The Inputs page and the Settings dialog, and the fields of which they are made."""
