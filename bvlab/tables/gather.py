"""Finding every problem before reporting any."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from bvlab.base.errors import BvlabError, refuse

Result = TypeVar("Result")


def gather(tasks: Iterable[Callable[[], Result]]) -> list[Result]:
    """Every task's result, or one error with the problems of all that failed."""
    results: list[Result] = []
    problems: list[str] = []
    for task in tasks:
        try:
            results.append(task())
        except BvlabError as error:
            problems += error.problems
    refuse(dict.fromkeys(problems))
    return results
