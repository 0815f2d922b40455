"""Widgets, drawings and charts. No genetics."""
