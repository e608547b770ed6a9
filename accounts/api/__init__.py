"""What every part of the API shares: who is calling, how often, errors and retries."""
