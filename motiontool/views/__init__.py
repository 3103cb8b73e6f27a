"""Pictures, plots, tables for papers, and the HTML report."""
