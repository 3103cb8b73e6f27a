"""The searches, one family or paper a file, and their registry."""
