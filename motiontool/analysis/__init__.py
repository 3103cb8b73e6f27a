"""The streaming pipeline, compensation and metrics."""
