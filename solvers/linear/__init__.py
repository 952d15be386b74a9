"""A model's linear rows as arrays for HiGHS, and between its columns and a plant."""
