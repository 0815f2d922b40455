"""Who descends from whom, and the matrices that follow from it."""

from bvlab.pedigree.pedigree import Pedigree

__all__ = ["Pedigree"]
