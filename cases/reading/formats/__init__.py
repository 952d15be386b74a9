"""Files of a known format, turned into plain tables. Nothing here is guessed."""
