"""Every lesson in a real JupyterLab. The fixtures fail a test whose page asks for the network."""

import shutil
from fractions import Fraction

import pytest
from playwright.sync_api import expect

from bvlab.course import lessons
from tests.support import lessons as parts

TALL = 30_000  # pixels, so that JupyterLab draws every cell
BROKEN = """.jp-OutputArea-output:text-matches("Error displaying|Javascript Error|model not found"),
    mjx-merror"""
MATRIX = """table => [...table.querySelectorAll("tbody tr")].flatMap(row =>
    [...row.querySelectorAll("td")].map((cell, k) =>
        [row.querySelector("th").textContent, k + 1, cell.textContent, cell.matches(".bv-new")]))"""


@pytest.fixture(scope="module", autouse=True)
def data_files(server):
    shutil.copytree(lessons.FOLDER, server.folder, dirs_exist_ok=True)


@pytest.mark.parametrize("path", lessons.notebooks(), ids=lambda path: path.stem)
def test_a_lesson_runs_and_draws_every_widget_and_chart(lab, path):
    page = lab.run(path, height=TALL)
    kinds = page.evaluate(
        """() => [...jupyterapp.shell.currentWidget.content.model.cells]
        .flatMap(cell => cell.toJSON().outputs ?? []).flatMap(out => Object.keys(out.data ?? {}))"""
    )
    charts = "application/vnd.vegalite.v5+json"
    for kind, drawn in {charts: "canvas, svg", lessons.WIDGET_VIEW: "button, input"}.items():
        outputs = page.locator(f"[data-mime-type='{kind}']").filter(has=page.locator(drawn))
        expect(outputs).to_have_count(kinds.count(kind), timeout=60_000)
    counts = page.locator(".jp-CodeCell .jp-InputPrompt")
    expect(counts.last).to_have_text(f"[{len(parts.code(lessons.read(path)))}]:")
    expect(page.locator(BROKEN)).to_have_count(0)


def test_next_changes_the_right_cells_of_a_inverse(lab):
    page = lab.run(lessons.FOLDER / "03-a-inverse.ipynb", height=TALL)
    stepper = page.locator(".bv-stepper").first

    def press_next():
        stepper.get_by_role("button", name="Next").click()
        cells = stepper.get_by_role("grid").evaluate(MATRIX)
        return {
            (int(row), column): Fraction(text.replace("−", "-"))
            for row, column, text, new in cells
            if new and int(row) >= column
        }

    # Henderson's rules by hand: 1 is a founder, 2 is by 1, and 3 is by 1 out of 2.
    by_hand = [
        {(1, 1): "1"},
        {(1, 1): "4/3", (2, 1): "-2/3", (2, 2): "4/3"},
        {(1, 1): "11/6", (2, 1): "-1/6", (2, 2): "11/6", (3, 1): "-1", (3, 2): "-1", (3, 3): "2"},
    ]
    for expected in by_hand:
        assert press_next() == {cell: Fraction(value) for cell, value in expected.items()}
