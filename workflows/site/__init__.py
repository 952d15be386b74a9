"""A site while it is being described: its first guesses, and what Trigen understands of it."""
