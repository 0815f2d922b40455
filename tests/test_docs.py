"""The manual: its examples run, its links lead somewhere, and it names all that is public."""

import doctest
import re
from pathlib import Path

import pandas as pd
import pytest

import bvlab as bv

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
API = ROOT / "docs" / "api.md"


def named_in(text):
    code = re.findall(r"`[^`\n]+`|^    \w+\(", text, re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(code)))


def test_the_reference_examples_run():
    result = doctest.testfile(str(API), module_relative=False, encoding="utf-8")
    assert result.attempted > 20
    assert result.failed == 0


def test_the_reference_names_everything_exported():
    assert set(bv.__all__) <= named_in(API.read_text("utf-8"))
    assert all(getattr(bv, name) for name in bv.__all__)


NOTES = bv.examples.notes_ch16()


@pytest.mark.parametrize(
    ("section", "make"),
    [
        ("Pedigree", lambda: NOTES.pedigree),
        ("Matrix", NOTES.pedigree.A),
        ("Model", lambda: NOTES),
        ("Rows", NOTES.rows),
        ("Equations", NOTES.equations),
        ("Fit", NOTES.solve),
        ("Explanation", lambda: NOTES.solve().explain("11")),
        ("Estimates", NOTES.reml),
        ("Genotypes", lambda: bv.Genotypes(pd.DataFrame({"animal": ["a", "b"], "m": [0, 1]}))),
    ],
)
def test_tab_completion_offers_only_what_the_reference_names(section, make):
    text = API.read_text("utf-8").split(f"\n## {section}\n")[1].split("\n## ")[0]
    offered = {name for name in dir(make()) if not name.startswith("_")}
    assert offered - named_in(text) == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
