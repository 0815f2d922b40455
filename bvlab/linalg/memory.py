"""Refusing an array that would not fit, before any of it is allocated."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from bvlab.base.errors import BvlabError

# Binder and JupyterHub give each user a share of the machine, and state it in one of these.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ASSUMED = 8 * 2**30  # where the system does not say


@cache
def memory_limit() -> int:
    """The bytes that this process may use."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["MEM_LIMIT"]))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min((limit for limit in limits if limit > 0), default=_ASSUMED)


def check_fits(shape: tuple[int, int], what: str, instead: str, *, copies: int = 3) -> None:
    """Refuse a dense matrix unless there is room for it and for the copies that work on it."""
    size = 8 * int(shape[0]) * int(shape[1])
    if copies * size > memory_limit():
        raise BvlabError(
            f"{what} would be a dense {shape[0]:,} × {shape[1]:,} matrix of {size / 1e9:,.1f} GB. "
            f"Working on it takes {copies * size / 1e9:,.1f} GB, and this machine has "
            f"{memory_limit() / 1e9:,.1f} GB. {instead}"
        )
