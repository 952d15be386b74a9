"""The plants that cost little more than the best: how far each size can go among them."""
