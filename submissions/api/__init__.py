"""The API for levels, laboratories, samples, results and queries."""
