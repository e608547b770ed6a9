"""A whole installation in one zip file, which either database can write and read.

`manifest.json` names the format, the migrations that shaped the rows, and each other member's
SHA-256. `secret-key` is the installation's key. `tables/APP.MODEL.jsonl` has one row a line.

A restore migrates an empty database as far as the backup's migrations, loads the rows, and then
upgrades as usual. So every backup stays readable as long as no released migration is changed,
squashed or removed. `tests/releases` holds later releases to that.
"""
