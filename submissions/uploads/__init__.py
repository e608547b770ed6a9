"""Uploaded files of results, from a laboratory or the coordinator, and the Excel template."""
