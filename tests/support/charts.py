"""What the tests of the charts and of the explorer share."""

import pandas as pd

import bvlab as bv
from tests.support.gls import GLS, Case

HOSTILE = ["<b>x", "</script>", "$a$", "=1+1", "a.b[0]", 'it\'s "q" \\']
HOSTILE_TRAIT = 'w.kg[0] <i>$t$ "\\'
NOTES_PARENTS = ",;1,;1,2;1,;1,;3,2;3,6;4,7;5,8;5,9;3,6;4,7;4,8;5,9;5,10"
NOTES_WEIGHTS = [292, 286, 304, 256, 261, 266, 270, 275, 289, 285, 265, 290, 288]


def notes_case(genetic=22, residual=88):
    """The example of the notes as plain data, to edit by hand and give to GLS."""
    parents = [pair.split(",") for pair in NOTES_PARENTS.split(";")]
    pedigree = [{"animal": str(k), "sire": s, "dam": d} for k, (s, d) in enumerate(parents, 1)]
    records = [
        {"animal": str(k), "sex": sex, "weight": y}
        for k, (sex, y) in enumerate(zip("MMMFFFFFMMFMF", NOTES_WEIGHTS, strict=True), 3)
    ]
    covariance = {"covariance": [[genetic]]}
    return Case(pedigree, records, ["weight"], [[residual]], covariance, {"weight": ["sex"]})


def direct(case):
    """Each animal's direct breeding value for the first trait, from GLS, best first."""
    truth = GLS(case)
    values = {a: truth.estimate["direct", case.traits[0], a] for a in truth.ids}
    return pd.Series(values).sort_values(ascending=False)


def shown(value, places=2):
    return f"{value:z.{places}f}".replace("-", "−")


def hostile_model():
    a, b, *young = HOSTILE
    pedigree = pd.DataFrame(
        {"animal": HOSTILE, "sire": ["", "", *[a] * 4], "dam": ["", "", *[b] * 4]}
    )
    records = pd.DataFrame(
        {"animal": young, HOSTILE_TRAIT: [1.0, 2.0, 4.0, 9.0], "z": [3, 1, 2, 7]}
    )
    two = [[1, 0], [0, 1]]
    return bv.Model(
        pedigree,
        records,
        traits=[HOSTILE_TRAIT, "z"],
        genetic=bv.Genetic(two),
        residual=two,
        title="<img src=x>",
    )


def data_with(chart, column):
    """The first of a chart's tables that has this column."""
    return next(pd.DataFrame(rows) for rows in chart.spec["datasets"].values() if column in rows[0])
