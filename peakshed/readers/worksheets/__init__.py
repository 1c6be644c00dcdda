"""Tables with several rows for an outlet: subareas, segments, ponds and scenarios."""
