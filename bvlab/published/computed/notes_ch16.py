"""Animal Breeding Notes, chapter 16."""

import pandas as pd

from bvlab.model import Model
from bvlab.published.computed.picking import design, system, variances
from bvlab.published.grids import Computed, column


def compute(model: Model) -> Computed:
    pedigree, rows = model.pedigree, model.rows(exact=True)
    A, P, d = pedigree.A(exact=True), pedigree.P(exact=True), pedigree.D(exact=True).diagonal()
    equations, reduced, y = rows.equations(), rows.reduce(), column(rows.y)
    recorded = list(y.index)
    ancestors = [animal for animal in pedigree.animals if animal not in recorded]
    absorbed, fit = equations.absorb(ancestors), reduced.equations().solve()

    family = pedigree.to_frame().set_index("animal")
    genetic, residual = (variances(model)[name] for name in ("direct", "residual"))
    k, u = residual / genetic, fit["direct"]
    diagonals = pd.DataFrame({"A": A.diagonal(), "D": d, "D⁻¹": 1 / d})
    return {
        "data": family.assign(weight=y, mgs=family["dam"].map(family["sire"])),
        "variances": {
            "σ²_A": genetic,
            "σ²_e": residual,
            "σ²_p": genetic + residual,
            "h²": genetic / (genetic + residual),
            "α": 1 / k,
            "α⁻¹": k,
        },
        "design": design(rows),
        "diagonals": diagonals,
        "I_minus_P": rows.H[:, "direct"],
        **system(equations),
        **system(absorbed, "absorbed_"),
        "ancestors_weights": A[ancestors, recorded] @ A[recorded, recorded].inverse(),
        "ancestors_vector": absorbed.solution(),
        "parents_diagonals": diagonals,
        "parents_A_inverse": pedigree.prune(pedigree.parents).A_inverse(exact=True),
        "non_parents_diagonals": diagonals,
        "P_np": 2 * P,
        "R2": reduced.R.diagonal(),
        **system(reduced.equations(), "reduced_"),
        "weights": pd.DataFrame({"d above": d, "d below": d, "α⁻¹": k}),
        "backsolving": pd.DataFrame(
            {
                "w": d.map(lambda d_i: d_i / (d_i + k)),
                "y": y,
                "b": column(rows.W[:, "sex"] @ equations.solution()["sex", :]),
                "sire": family["sire"].map(u),
                "dam": family["dam"].map(u),
            }
        ),
        "mendelian": fit.mendelian,
        "non_parents": pd.DataFrame(
            {"parent average": column(fit.parent_average), "φ": column(fit.mendelian), "u": u}
        ),
    }
