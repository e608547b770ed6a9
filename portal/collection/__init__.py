"""The coordinator's view of collection: who has answered, reminders, and closing."""
