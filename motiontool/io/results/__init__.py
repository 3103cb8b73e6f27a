"""Vector files, tables, exports and result folders."""
