"""Every chart, drawn by JupyterLab with the network blocked."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.charts import HOSTILE, HOSTILE_TRAIT, direct, notes_case, shown

SETUP = """\
import altair as alt, pandas as pd, bvlab as bv
from tests.support.charts import hostile_model
model = bv.examples.notes_ch16()
fit, other = model.solve(exact=True), model.replace(genetic=bv.Genetic(300)).solve()
odd = hostile_model().solve()"""
CELLS = {
    "values": "bv.charts.breeding_values(fit)",
    "ranks": "bv.charts.rank_changes(fit, other)",
    "trend": "bv.charts.trend({'low': fit, 'high': other})",
    "sparsity": "bv.charts.sparsity(model)",
    "convergence": "bv.charts.convergence(model)",
    "explanation": "fit.explain(11)",
    "own": "table = pd.DataFrame({'a.b[0]': [3, 7], 'n': ['x', 'y']})\n"
    "bv.charts.show(alt.Chart(table).mark_bar().encode(x='a.b[0]', y='n'))",
    "odd values": "bv.charts.breeding_values(odd)",
    "odd ranks": "bv.charts.rank_changes(odd, odd, labels=('<b>', '\"'))",
    "odd trend": "bv.charts.trend({'</script>\"\\\\': odd})",
    "odd sparsity": "bv.charts.sparsity(hostile_model())",
    "odd explanation": "odd.explain('<b>x')",
}


def test_every_chart_draws_its_values(lab):
    lab.run([SETUP, *CELLS.values()], height=7000)

    def chart(name):
        svg = lab.output(1 + list(CELLS).index(name)).locator("svg.marks")
        expect(svg).to_be_visible(timeout=30_000)
        return svg

    def texts(name, within=".mark-text.role-mark"):
        return chart(name).locator(f"{within} text").all_text_contents()

    def labels(name, kind):
        marks = chart(name).locator(f".mark-{kind}.role-mark > [aria-label]").all()
        return [mark.get_attribute("aria-label").replace("−", "-") for mark in marks]

    low, high = direct(notes_case()), direct(notes_case(300))
    assert texts("values")[:15] == [shown(value) for value in low]
    assert texts("values", ".role-axis-label")[-15:] == low.index.tolist()

    assert [low.index.get_loc("2"), high.index.get_loc("2")] == [7, 11]
    assert {"2 (8th)", "(12th) 2 ▼4"} <= set(texts("ranks"))

    means = [float(re.search(r"mean: (\S+);", text)[1]) for text in labels("trend", "symbol")]
    assert [means[8], means[17]] == pytest.approx([low["15"], high["15"]], abs=1e-3)
    assert texts("trend", ".role-legend-label") == ["low", "high"]

    crosses = [text for text in labels("sparsity", "symbol") if "fill-in: 1" in text]
    assert len(crosses) == 10
    assert any("row: sex F; column: direct 4" in text for text in crosses)
    assert "12 × 12" in chart("sparsity").text_content()

    legend = dict(text.split(": ") for text in texts("convergence", ".role-legend-label"))
    rounds = {line: int(outcome.split()[0]) for line, outcome in legend.items()}
    assert len(labels("convergence", "line")) == 4
    assert rounds["reduced, conjugate gradients"] <= 12 + 1  # one round for each equation
    assert rounds["full, conjugate gradients"] <= 17 + 1 < rounds["full, Gauss–Seidel"]

    assert texts("explanation")[:3] == ["−2.60", "−0.21", "= " + shown(low["11"])]
    expect(lab.output(6).locator("table")).to_contain_text("128/139")

    assert labels("own", "rect") == ["a.b[0]: 3; n: x", "a.b[0]: 7; n: y"]

    assert set(HOSTILE) <= set(texts("odd values", ".role-axis-label"))
    assert HOSTILE_TRAIT in chart("odd values").text_content()
    assert all(any(name in text for text in texts("odd ranks")) for name in HOSTILE)
    assert texts("odd trend", ".role-legend-label") == ['</script>"\\']
    assert set(HOSTILE) <= set(texts("odd sparsity"))
    assert "add up for <b>x" in chart("odd explanation").text_content()
    assert lab.page.locator(".jp-OutputArea").locator("b, i, script, mjx-container").count() == 0

    def brightness():
        title = chart("values").locator(".role-title-text text")
        return int(re.search(r"\d+", title.evaluate("e => getComputedStyle(e).fill"))[0])

    assert brightness() < 80
    lab.theme("dark")
    assert brightness() > 180
