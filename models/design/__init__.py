"""What is chosen once: the sizes, their prices, and the rules between them."""
