"""Functions that change an account."""
