from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import bvlab as bv

A = bv.Pedigree(pd.DataFrame({"animal": ["s", "<b>x"], "sire": ["", "s"], "dam": ["", ""]})).A()
BY_HAND = np.array([[1, 0.5], [0.5, 1]])


@pytest.mark.parametrize(
    ("yours", "expected"),
    [
        (1.3333, Fraction(4, 3)),
        (BY_HAND, A),
        (A, BY_HAND.tolist()),
        (A.to_pandas().iloc[::-1], A),
        ({2: 0.5, 1: 0.25}, pd.Series({"1": 0.25, "2": 0.5})),
        (pd.Series({"a": 1, "b": 2}), pd.DataFrame({"direct": {"b": 2, "a": 1}})),
        (A[:, ["s"]], [1, 0.5]),
    ],
)
def test_the_same_numbers_agree_in_any_form(yours, expected):
    assert repr(bv.check(yours, expected)).startswith("✓ Right")
    assert bv.check(yours, expected)


@pytest.mark.parametrize(
    ("yours", "expected", "message"),
    [
        (1.333, 4 / 3, "you have 1.333, not 1.3333"),
        (
            [[1, 0.5], [0, 1]],
            A,
            "1 of 4 numbers differs. At row <b>x, column s you have 0, not 0.5",
        ),
        ({"a": 1, "b": 2}, {"b": 1, "a": 2}, "2 of 2 numbers differ. At entry b"),
        ({"a": 1, "c": 2}, {"a": 1, "b": 2}, "nothing for b"),
        ([1, 0.5], A, "is 2 × 1, and should be 2 × 2"),
        (float("nan"), 0, "you have nan"),
        (..., A, "replace each ..."),
        ([1, ...], [1, 2], "replace each ..."),
        (None, 1, "return"),
        ("one", 1, "numbers only"),
    ],
)
def test_a_difference_is_named(yours, expected, message):
    verdict = bv.check(yours, expected)
    assert not verdict
    assert message in repr(verdict)
    assert "<b>" not in verdict._repr_html_()


def test_digits_set_the_tolerance():
    assert bv.check(269.04, 269.0403, digits=3)
    assert not bv.check(269.04, 269.0403)
