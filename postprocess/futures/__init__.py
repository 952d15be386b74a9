"""With futures: the result, its tables and its words."""
