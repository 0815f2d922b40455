"""Columns as users give them, turned into ids, levels and numbers."""
