"""Device physics. It lives beside the schema because a case holds the curves that it yields."""
