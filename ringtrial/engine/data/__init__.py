"""The table of results, and its preparation as arrays for the arithmetic."""
