"""What spans the apps: the home page, the study overview and the demo."""
