"""Runs side by side: in the terminal, as data, on a page and in a workbook."""
