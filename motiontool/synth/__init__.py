"""Synthetic clips whose motion is known."""
