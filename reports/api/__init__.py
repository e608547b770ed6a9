"""The API for report versions."""
