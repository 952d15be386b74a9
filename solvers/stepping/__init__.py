"""What a unit of a fixed size can do in one step, for the simple rules and the outage check."""
