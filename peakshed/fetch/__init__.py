"""Downloading the inputs that a study lacks. Nothing else in Peakshed touches the network."""
