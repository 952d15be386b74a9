"""The local web app: requests and pages over the same workflows that the commands call."""
