"""A case with stages, once it is solved: its baseline, its result, and the tables of a plan."""
