"""Decisions, runs and their tasks, and the statistician's workbench."""
