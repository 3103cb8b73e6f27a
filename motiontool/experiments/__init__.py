"""Comparisons, baselines, and running jobs in parallel."""
