"""Laboratories, their samples, results and queries, in the API."""
