"""A grid's prices and charges, step by step."""
