"""Bytes to a table of results."""
