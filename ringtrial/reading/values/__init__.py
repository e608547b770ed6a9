"""Parsing results as typed into exact values with their units."""
