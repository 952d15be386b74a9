"""Generic equipment by size class, with the source of each figure."""
