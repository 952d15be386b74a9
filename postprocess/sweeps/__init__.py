"""A study's entries as a table, as a grid over its varied keys, and in words."""
