"""The plants that cost little more than the best, found on a pool and saved beside a result."""
