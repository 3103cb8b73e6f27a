"""Frames, fields, the block evaluator, the frame scan and the pixel kernels."""
