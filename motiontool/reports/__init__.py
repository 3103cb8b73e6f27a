"""Tables, plots, HTML and JUnit of finished results. Nothing here starts work."""
