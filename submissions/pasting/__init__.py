"""Matching a block that was pasted from a spreadsheet to the grid, by its codes and headings."""
