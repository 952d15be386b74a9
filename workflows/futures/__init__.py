"""With futures: each one by itself, and the plants that the chosen one is set beside."""
