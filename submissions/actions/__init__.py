"""Functions that change a laboratory's results."""
