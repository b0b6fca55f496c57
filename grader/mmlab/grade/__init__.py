"""A class run: from a download to grades, feedback and a filled gradebook."""
