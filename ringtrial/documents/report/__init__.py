"""The report of a study (ISO 5725-2, 8.7), assembled from its facts."""
