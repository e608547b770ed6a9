"""Mandel's h and k, and Cochran's and Grubbs' tests with their critical values."""
