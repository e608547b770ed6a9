"""The arithmetic of variance components, on which the estimators draw."""
