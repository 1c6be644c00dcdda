"""What is known of a place from its longitude and latitude, offline and with no GIS library."""
