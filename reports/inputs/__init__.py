"""Gathering from the database what a report is built from."""
