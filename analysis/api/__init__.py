"""The API for decisions and runs."""
