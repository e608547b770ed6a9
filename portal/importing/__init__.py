"""The short way: from one spreadsheet to a study in analysis."""
