"""What each release stored. Never change a kept folder: every later release must open it as it is."""
