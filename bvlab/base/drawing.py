"""How a value from a lower layer gets drawn without importing the views.

The views register what they can draw with `view`. The package's `__init__` says how to load
them, and that happens when the first value is shown, so `import bvlab` needs no widget library.
"""

from collections.abc import Callable
from functools import singledispatch
from typing import Any

_loaders: list[Callable[[], object]] = []


def load_views_with(loader: Callable[[], object]) -> None:
    _loaders.append(loader)


@singledispatch
def view(value: object) -> Any:
    """The widget or chart that shows `value`."""
    raise TypeError(f"No view is registered for {type(value).__name__}.")


def view_of(value: object) -> Any:
    """A new view of `value`, loading the views if this is the first."""
    for load in _loaders:
        load()
    return view(value)


class Drawn:
    """A value that a notebook shows through its registered view."""

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return view_of(self)._repr_mimebundle_(**options)
