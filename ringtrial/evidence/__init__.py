"""The evidence bundle: a zip file from which an approved report can be checked with no server."""
