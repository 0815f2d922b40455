"""Where the tests find the five examples, and real data that is not part of the project."""

import os
from pathlib import Path

import pytest

import bvlab

EXAMPLES = Path(bvlab.__file__).parent / "published" / "models"
EXPECTED = Path(__file__).parents[1] / "expected"


def outside(name):
    if not (folder := os.environ.get("BVLAB_OUTSIDE_DATA")):
        pytest.skip("BVLAB_OUTSIDE_DATA does not name a folder of real data sets")
    return Path(folder) / name
