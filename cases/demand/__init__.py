"""What the building uses: from its meters, or from a built-in shape."""
