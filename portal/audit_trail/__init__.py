"""The audit trail as a coordinator reads it."""
