"""Files in and out. What clips and results share stands here."""
