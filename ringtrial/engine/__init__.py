"""Designs, planning, and a table of results to statistics. No input or output."""
