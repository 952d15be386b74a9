"""A cycle of days by itself, for sizes and prices that it is given: its cuts and its dispatch."""
