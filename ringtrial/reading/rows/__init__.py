"""Gathering the rows below the header, and labelling each result."""
