"""Lessons, widgets and a small engine that show how breeding values are computed."""

from importlib import import_module

from bvlab.base import drawing

drawing.load_views_with(lambda: import_module("bvlab.views"))
