"""Frames in and out: raw video, Y4M, pictures, stacks and compressed video."""
