"""How a run tells of its work as it goes, and how it is stopped."""
