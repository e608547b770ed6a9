"""Decisions and runs."""
