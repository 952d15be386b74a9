"""Picking a point of a front, and ranking cases."""
