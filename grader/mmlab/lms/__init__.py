"""Reads what an LMS gives out and what staff type: downloads, gradebooks and times."""
