"""The versions pinned for Binder, against those that pyproject.toml asks for."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
LINES = (ROOT / "binder/requirements.txt").read_text("utf-8").splitlines()


def test_every_dependency_is_pinned_to_a_version_that_the_project_allows():
    *pinned, package = (line for line in LINES if not line.startswith("#"))
    assert package == "./"
    pins = {canonicalize_name(name): v for name, v in (line.split("==") for line in pinned)}
    for needed in map(Requirement, PROJECT["dependencies"]):
        assert pins[canonicalize_name(needed.name)] in needed.specifier, needed


def test_the_python_version_is_allowed():
    version = (ROOT / "binder/runtime.txt").read_text().strip().removeprefix("python-")
    assert version in SpecifierSet(PROJECT["requires-python"])
