"""Decoding CSV, text, xlsx, xls and ods files into sheets of cells."""
