"""The administrator's work that spans the apps: anonymising an account, and jobs and mail."""
