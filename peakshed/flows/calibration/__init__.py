"""Calibrating the routed flows to the recommended ones or to gages."""
