"""Where a search begins: first choices to try, and first plants. None of them proves anything."""
