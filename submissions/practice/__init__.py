"""The practice round: where each laboratory stands, its results, and their distance from the targets."""
