"""Importing results from a coordinator's file, as a new study or into an existing one."""
