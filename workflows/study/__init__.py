"""Several cases solved and ranked."""
