"""Precision of measurement methods by ISO 5725."""
