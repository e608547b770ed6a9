"""Laying a chart out on paper, and writing it as SVG, PDF or PNG."""
