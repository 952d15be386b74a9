"""What a plant must keep to, and how that changes over the years."""
