"""Bound-and-repair: an exact plant and a proven bound, for a horizon in one piece."""
