"""From a case to its year, and from the year to the days that are optimised."""
