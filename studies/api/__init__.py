"""A study, its plan and its laboratories, in the API."""
