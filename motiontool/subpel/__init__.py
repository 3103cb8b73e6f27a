"""Interpolation filters, and the refinement of vectors between pixels."""
