"""Changing a case file key by key, and what a form needs to know of each key."""
