"""Work on blocks, as errands that this process or another can do."""
