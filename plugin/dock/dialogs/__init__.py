"""The windows that the menu opens beside the dock."""
