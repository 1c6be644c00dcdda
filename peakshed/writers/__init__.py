"""Results out: tables, files and the summary on screen."""
