"""Measurements that the docs quote. Run them on an idle machine: `make bench`."""
