"""Finding rows and columns by their labels."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bvlab.base.errors import BvlabError, suggestion
from bvlab.linalg.arrays import Positions

Key: TypeAlias = Any
"""A label, a list of labels, or `:`.

A label in several parts, such as (effect, trait, level), may be shortened. One part matches the
first, so it picks a whole block; two parts match the first and the last.
"""


def locate(labels: pd.Index, key: Key) -> Positions:
    """The positions that a key picks, in the key's order."""
    if isinstance(key, slice):
        if key != slice(None):
            raise BvlabError("Pick rows and columns by label, such as ['3', '4'], not by range.")
        return np.arange(len(labels))
    if pd.api.types.is_list_like(key) and not isinstance(key, tuple):
        if labels.nlevels == 1 and labels.is_unique:
            found = labels.get_indexer(pd.Index(map(str, key), dtype=object))
            if (found >= 0).all():
                return found
        return np.concatenate([np.arange(0), *(locate(labels, item) for item in key)])
    parts = [str(part) for part in key] if isinstance(key, tuple) else [str(key)]
    if len(parts) > labels.nlevels:
        raise BvlabError(f"{key!r} has too many parts: the labels look like {labels[0]!r}.")
    depths = [0, labels.nlevels - 1] if len(parts) == 2 else range(len(parts))
    found = np.arange(len(labels))
    for depth, part in zip(depths, parts, strict=True):
        choices = labels.get_level_values(depth)[found]
        found = found[choices == part]
        if not found.size:
            what = labels.names[depth] or "label"
            raise BvlabError(f"There is no {what} {part!r}. {suggestion(part, choices.unique())}")
    return found


def picks_one(key: Key, found: Positions) -> bool:
    """Whether a key names one row, as opposed to a block or list that happens to hold one."""
    return len(found) == 1 and (isinstance(key, tuple) or pd.api.types.is_scalar(key))


def split_labels(labels: pd.Index) -> tuple[list[str], list[str]]:
    """For display: each label's block and its name in the block. A lone trait is left out."""
    if labels.nlevels == 1:
        return [""] * len(labels), [str(label) for label in labels]
    middle = [k for k in range(1, labels.nlevels - 1) if labels.get_level_values(k).nunique() > 1]
    blocks = [" ".join(str(label[k]) for k in [0, *middle]).strip() for label in labels]
    return blocks, [str(label[-1]) for label in labels]


def label_texts(labels: pd.Index) -> list[str]:
    """The same as one text each, such as "direct 3"."""
    return [f"{block} {name}".strip() for block, name in zip(*split_labels(labels), strict=True)]
