"""A small H.264 Constrained Baseline encoder, for measuring searches. Numbers name clauses of the standard."""
