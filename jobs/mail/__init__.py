"""Outgoing mail: queueing, SMTP, retries and pacing."""
