"""A whole installation in one zip file, which either database can write and read.

`manifest.json` names the format, the migrations that shaped the rows, and each other member's
SHA-256. `secret-key` is the installation's key. `tables/APP.MODEL.jsonl` has one row a line.
"""
