"""Procedures as plain data: a caption, the arithmetic and the cells that change."""
