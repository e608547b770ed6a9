"""What the statistician does."""
