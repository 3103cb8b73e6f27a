"""The functions of the public API: they check their arguments and hand over to the library."""
