"""Giving each column of a table its role."""
