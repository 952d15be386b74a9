"""A case with `[stages]`, resolved into operating years and the vintages that can stand in them."""
