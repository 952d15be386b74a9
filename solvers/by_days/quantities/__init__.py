"""What the master holds down besides the three totals of the whole."""
