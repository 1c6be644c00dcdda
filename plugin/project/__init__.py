"""The study that the toolbar and the dock edit, and its layers on the map."""
