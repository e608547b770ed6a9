"""Finding a table's header, and what its headings mean."""
