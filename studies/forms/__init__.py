"""The forms of a study's set-up. What protects the data is checked by the actions."""
