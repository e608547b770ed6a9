"""Statistics and prose as PDF, Word, Excel, HTML and text."""
