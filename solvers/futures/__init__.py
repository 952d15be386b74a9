"""What solving for several futures needs besides the search itself."""
