"""Result forms, uploads and the versions of a laboratory's results."""
