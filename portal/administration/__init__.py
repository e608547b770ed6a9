"""Administration that spans the apps: anonymising an account, and watching jobs and mail."""
