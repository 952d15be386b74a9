"""A result and a study, and the folders that hold them."""
