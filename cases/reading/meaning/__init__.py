"""What a file's words say: which column and rows to read, in what unit, and what to trust."""
