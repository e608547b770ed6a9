"""The pages on which a laboratory reports, and the queries on its results."""
