"""The web server: starting it, its threads and workers, and its limits on requests."""
