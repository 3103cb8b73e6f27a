"""Users' searches: their source, the Block that they see, and their compilation."""
