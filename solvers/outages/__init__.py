"""Whether a plant rides through an outage from every start, and how long it would last."""
