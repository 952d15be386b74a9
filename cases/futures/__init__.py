"""`[futures]` as whole cases, which share one plant."""
