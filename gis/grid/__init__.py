"""Cells, directions and ground distances, and how kernels are compiled and run."""
