"""What spans the apps: home page, collection, import, audit trail, backup and demo."""
