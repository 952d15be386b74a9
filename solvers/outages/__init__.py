"""A solved plant put to every start of an outage, and to every step of the real year."""
