"""Cases that follow from a case: doing nothing, and each of its named changes."""
