"""Frames in and out, vector files and tables."""
