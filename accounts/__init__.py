"""Users, signing in, API tokens, and the base of pages, forms and the API."""
