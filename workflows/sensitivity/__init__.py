"""How a plant's cost moves with the keys of its case."""
