"""Keeping modest jobs on one thread.

numpy and scipy each start a thread for every core, and these spin while they wait. On many small
products that is slower than one thread, and many times slower where cores are shared, as on Binder.
"""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from importlib import import_module

from threadpoolctl import ThreadpoolController

LEAST_FOR_THREADS = 30_000  # equations


@cache
def _pools() -> ThreadpoolController:
    import_module("scipy.linalg")  # only libraries that are already loaded are found
    return ThreadpoolController()


def threads_for(equations: int) -> AbstractContextManager[object]:
    """One thread inside the `with` block, unless there are enough equations to need more."""
    if equations >= LEAST_FOR_THREADS:
        return nullcontext()
    return _pools().limit(limits=1, user_api="blas")  # type: ignore[no-any-return]
