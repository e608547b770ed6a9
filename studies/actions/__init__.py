"""Functions that change a study. Each checks, changes and records in one transaction."""
