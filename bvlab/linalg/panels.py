"""Dense Cholesky and inverse, a panel of columns at a time.

One call to LAPACK would be as fast, but could neither show progress nor be interrupted.
"""

import numpy as np
import scipy

from bvlab.base.progress import progress
from bvlab.linalg.arrays import Values

WIDTH = 512


def _panels(size: int) -> list[tuple[slice, slice]]:
    """Each panel's columns, and all those after it."""
    return [(slice(k, k + WIDTH), slice(k + WIDTH, None)) for k in range(0, size, WIDTH)]


def cholesky(C: Values) -> None:
    """Overwrite the lower triangle of C with L, where C = LL′."""
    with progress("Factorising the core", len(C), "equations") as advance:
        for own, later in _panels(len(C)):
            done = C[own.start :, : own.start]
            C[own.start :, own] -= done @ done[:WIDTH].T
            C[own, own] = L = scipy.linalg.cholesky(C[own, own], lower=True, check_finite=False)
            C[later, own] = scipy.linalg.solve_triangular(L, C[later, own].T, lower=True).T
            advance(len(L))


def invert(L: Values, Z: Values) -> None:
    """Fill Z with (LL′)⁻¹, from the last panel back: Z₂₁ = −Z₂₂B, with B = L₂₁L₁₁⁻¹."""
    with progress("Inverting the core", len(L), "equations") as advance:
        for own, later in reversed(_panels(len(L))):
            root = scipy.linalg.solve_triangular(L[own, own], np.eye(len(L[own])), lower=True)
            B = L[later, own] @ root
            Z[later, own] = -(Z[later, later] @ B)
            Z[own, later] = Z[later, own].T
            Z[own, own] = root.T @ root - B.T @ Z[later, own]
            advance(len(root))
