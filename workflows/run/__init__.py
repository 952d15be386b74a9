"""From cases to result folders: audited, saved point by point, and resumable."""
