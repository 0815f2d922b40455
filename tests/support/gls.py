"""A third opinion that shares no code with the engine: GLS from V = ZGZ′ + R, with the tabular A.

It reads a `Case` of plain lists and dictionaries, and favours the obvious over the fast.
"""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Case:
    """Pedigree and records as one dictionary a row, parents first; the rest as in a model file."""

    pedigree: list
    records: list
    traits: list
    residual: list
    genetic: dict
    fixed: dict = field(default_factory=dict)
    covariates: dict = field(default_factory=dict)
    random: list = field(default_factory=list)
    qtl: list = field(default_factory=list)
    constraint: list = field(default_factory=list)


def parent_positions(pedigree):
    position = {row["animal"]: i for i, row in enumerate(pedigree)}
    return [[position[row[side]] for side in ("sire", "dam") if row.get(side)] for row in pedigree]


def tabular_A(pedigree, inbreeding=True):
    A = np.zeros((len(pedigree), len(pedigree)))
    for i, parents in enumerate(parent_positions(pedigree)):
        A[i, :i] = A[:i, i] = A[parents, :i].sum(axis=0) / 2
        if inbreeding:
            A[i, i] = 1 + (A[parents[0], parents[1]] / 2 if len(parents) == 2 else 0)
        else:  # the variance that is implied by a Mendelian variance of ½, ¾ or 1
            A[i, i] = A[np.ix_(parents, parents)].sum() / 4 + 1 - len(parents) / 4
    return A


def tabular_gametes(pedigree, marker, r):
    position = {row["animal"]: i for i, row in enumerate(pedigree)}
    G = np.eye(2 * len(pedigree))
    for i, row in enumerate(pedigree):
        for g, side in [(2 * i, "sire"), (2 * i + 1, "dam")]:
            if row.get(side):
                paternal = {"p": 1 - r, "m": r}.get(row.get(f"{side}_{marker}"), 0.5)
                first = 2 * position[row[side]]
                G[g, :g] = G[:g, g] = paternal * G[first, :g] + (1 - paternal) * G[first + 1, :g]
    return G


def group_shares(pedigree, name):
    """For each group, every animal's share of genes from it."""
    groups = {row.get(f"{side}_{name}") for row in pedigree for side in ("sire", "dam")} - {
        None,
        "",
    }
    shares = {group: np.zeros(len(pedigree)) for group in sorted(groups)}
    for i, parents in enumerate(parent_positions(pedigree)):
        for group, q in shares.items():
            direct = sum(pedigree[i].get(f"{side}_{name}") == group for side in ("sire", "dam"))
            q[i] = (q[parents].sum() + direct) / 2
    return shares


def with_phantom_dams(case):
    recorded = {r["animal"] for r in case.records if any(r[t] is not None for t in case.traits)}
    pedigree = []
    for row in case.pedigree:
        if row["animal"] in recorded and not row.get("dam"):
            dam, row = {"animal": f"dam of {row['animal']}"}, dict(row)
            for key in [key for key in row if key.startswith("dam_")]:
                dam[key] = dam["sire" + key[3:]] = row.pop(key)
            row["dam"] = dam["animal"]
            pedigree.append(dam)
        pedigree.append(row)
    return pedigree


class GLS:
    """`estimate`, `pev` and `prior` are dictionaries by (effect, trait, level).

    `relationships` replaces the tabular A, given the pedigree.
    """

    def __init__(self, case, relationships=None):
        self.case, genetic = case, case.genetic
        maternal = genetic.get("maternal", [])
        phantoms = maternal and genetic.get("phantom_dams", True)
        self.pedigree = with_phantom_dams(case) if phantoms else case.pedigree
        self.ids = [row["animal"] for row in self.pedigree]
        self.dam = {row["animal"]: row.get("dam") for row in self.pedigree}
        self.seen = [(r, t) for r in case.records for t in case.traits if r[t] is not None]
        self.y = np.array([record[trait] for record, trait in self.seen], dtype=float)
        self.kinds = [("direct", t) for t in case.traits] + [("maternal", t) for t in maternal]
        A = tabular_A(self.pedigree, genetic.get("inbreeding", True))
        self._random(relationships(self.pedigree) if relationships else A)
        self._fixed()
        self._solve()

    def _column(self, trait, value):
        return np.array([float(value(record)) if t == trait else 0.0 for record, t in self.seen])

    def _level(self, record, column):
        if column == "dam":
            return self.dam[record["animal"]] or f"dam of {record['animal']}"
        return ":".join(str(record[name]) for name in column.split(":"))

    def _levels(self, column, traits):
        return sorted({self._level(record, column) for record, t in self.seen if t in traits})

    def _random(self, A):
        case, Z, blocks = self.case, {}, [np.kron(self.case.genetic["covariance"], A)]

        def add(effect, trait, column, levels):
            for level in levels:
                here = self._column(trait, lambda r, x=level: self._level(r, column) == x)
                Z[effect, trait, level] = here

        for kind, trait in self.kinds:
            add(kind, trait, "animal" if kind == "direct" else "dam", self.ids)
        for term in case.random:
            traits = term.get("traits") or case.traits
            levels = self._levels(term["column"], traits)
            blocks.append(np.kron(term["covariance"], np.eye(len(levels))))
            for trait in traits:
                add(term["name"], trait, term["column"], levels)
        for qtl in case.qtl:
            trait = qtl.get("trait") or case.traits[0]
            blocks.append(
                qtl["variance"]
                * tabular_gametes(self.pedigree, qtl["marker"], qtl["recombination"])
            )
            for animal in self.ids:
                for allele in "pm":
                    Z[qtl["name"], trait, f"{animal}:{allele}"] = Z["direct", trait, animal]
        self.random, self.Z = list(Z), np.column_stack(list(Z.values()))
        self.G, start = np.zeros((len(Z), len(Z))), 0
        for block in blocks:
            self.G[start : start + len(block), start : start + len(block)] = block
            start += len(block)
        index = case.traits.index
        R = [
            [case.residual[index(t)][index(u)] * (r is s) for s, u in self.seen]
            for r, t in self.seen
        ]
        self.V = self.Z @ self.G @ self.Z.T + np.array(R)

    def _fixed(self):
        case, X, self.means = self.case, {}, {}
        for trait in case.traits:
            if not case.fixed.get(trait):
                X["mean", trait, ""] = self._column(trait, lambda r: 1)
            for name in case.fixed.get(trait, []):
                for level in self._levels(name, [trait]):
                    X[name, trait, level] = self._column(
                        trait, lambda r, n=name, x=level: self._level(r, n) == x
                    )
            for name in case.covariates.get(trait, []):
                X[name, trait, ""] = self._column(trait, lambda r, n=name: r[n])
        for (kind, trait), name in zip(self.kinds, case.genetic.get("groups", []), strict=False):
            for group, q in group_shares(self.pedigree, name).items() if name else ():
                share = dict(zip(self.ids, q, strict=True))
                mean = np.array(
                    [share[x] if (e, t) == (kind, trait) else 0 for e, t, x in self.random]
                )
                self.means[f"{kind}_group", trait, group] = mean
                X[f"{kind}_group", trait, group] = self.Z @ mean
        self.fixed, self.X = list(X), np.column_stack(list(X.values()))

    def _solve(self):
        K = [
            [(e, t) == (c["effect"], trait) and level in c["levels"] for e, t, level in self.fixed]
            for c in self.case.constraint
            for trait in ([c["trait"]] if "trait" in c else self.case.traits)
        ]
        K, kept = np.array(K, dtype=float).reshape(-1, len(self.fixed)), []
        for j in range(len(self.fixed)):
            if np.linalg.matrix_rank(np.vstack([self.X, K])[:, [*kept, j]], tol=1e-8) > len(kept):
                kept.append(j)
        self.zeroed = [label for j, label in enumerate(self.fixed) if j not in kept]
        X, K, V_inverse = self.X[:, kept], K[:, kept], np.linalg.inv(self.V)
        b = np.zeros(len(self.fixed))
        inverse = np.linalg.inv(X.T @ V_inverse @ X + K.T @ K)
        b[kept] = inverse @ X.T @ V_inverse @ self.y
        self.P = V_inverse - V_inverse @ X @ inverse @ X.T @ V_inverse
        GZ = self.G @ self.Z.T
        self.estimate = dict(zip(self.fixed, b, strict=True))
        u = GZ @ self.P @ self.y + sum(mean * self.estimate[g] for g, mean in self.means.items())
        self.estimate |= dict(zip(self.random, u, strict=True))
        self.pev = dict(zip(self.random, np.diag(self.G - GZ @ self.P @ GZ.T), strict=True))
        self.prior = dict(zip(self.random, np.diag(self.G), strict=True))
