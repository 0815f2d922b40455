"""The stepper: one widget that draws any procedure beside its pedigree."""

from bvlab.views.stepper.widget import Stepper

__all__ = ["Stepper"]
