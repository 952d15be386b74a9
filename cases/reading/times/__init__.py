"""From the dates and times in a table to equal steps on the building's clock."""
