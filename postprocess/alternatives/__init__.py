"""The plants that cost little more than the best, as a table, files and words."""
