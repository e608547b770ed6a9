"""The API as a whole: its routes and schema, and importing a study."""
