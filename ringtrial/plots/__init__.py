"""Statistics as matplotlib figures."""
