"""The explorer: change a herd or its model, and watch everything that follows from it."""

from bvlab.views.explorer.explorer import Explorer, explore

__all__ = ["Explorer", "explore"]
