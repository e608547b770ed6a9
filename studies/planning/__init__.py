"""A study's plan: its rules, presets, targets, set-up steps and forecast."""
