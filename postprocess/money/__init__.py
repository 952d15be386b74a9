"""What a plant costs, emits and is worth, from its sizes and dispatch table alone."""
