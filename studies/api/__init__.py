"""The API for studies, measurands and homogeneity checks."""
