"""Builds what leaves the kit: the handout, the site and the autograders."""
