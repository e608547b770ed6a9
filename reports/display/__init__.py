"""Showing a report in the browser: its pages, its changes and its links to the workbench."""
