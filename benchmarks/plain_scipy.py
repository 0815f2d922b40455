"""The baseline: a direct and maternal model as a competent user would script it in scipy.

Full equations, Jacobi-preconditioned conjugate gradients to 1e-8, and no checks, inbreeding or
phantom dams. Usage: python -m benchmarks.plain_scipy FOLDER OUT
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import cg

from benchmarks.herds import G0, RESIDUAL


def incidence(columns, width, value=1.0):
    rows = np.flatnonzero(columns >= 0).astype(np.int32)
    cells = rows, columns[rows].astype(np.int32)
    return sparse.csr_array((np.full(len(rows), value), cells), shape=(len(columns), width))


def solve(folder, out):
    ids = dict.fromkeys(["animal", "sire", "dam", "contemporaries"], str)
    pedigree = pd.read_csv(folder / "pedigree.csv", dtype=ids)
    records = pd.read_csv(folder / "records.csv", dtype=ids)
    animals, n = pd.Index(pedigree["animal"]), len(pedigree)
    sire, dam = animals.get_indexer(pedigree["sire"]), animals.get_indexer(pedigree["dam"])
    H = incidence(np.arange(n), n) - incidence(sire, n, 0.5) - incidence(dam, n, 0.5)
    A_inverse = H.T @ sparse.diags_array(1 / (1 - (sire >= 0) / 4 - (dam >= 0) / 4)) @ H
    group, groups = pd.factorize(records["contemporaries"])
    own = animals.get_indexer(records["animal"])
    W = sparse.hstack(
        [incidence(group, len(groups)), incidence(own, n), incidence(dam[own], n)], "csr"
    )
    genetic = sparse.kron(RESIDUAL * np.linalg.inv(G0), A_inverse)
    C = sparse.csr_array(
        W.T @ W + sparse.block_diag([sparse.csr_array((len(groups),) * 2), genetic])
    )
    jacobi = sparse.diags_array(1 / C.diagonal())
    estimate, failed = cg(C, W.T @ records["weight"].to_numpy(), rtol=1e-8, M=jacobi)
    assert not failed
    effect = np.repeat(["contemporaries", "direct", "maternal"], [len(groups), n, n])
    level = np.concatenate([groups, animals, animals])
    table = pd.DataFrame(
        {"effect": effect, "trait": "weight", "level": level, "estimate": estimate}
    )
    table.to_csv(out, index=False)


if __name__ == "__main__":
    solve(Path(sys.argv[1]), sys.argv[2])
