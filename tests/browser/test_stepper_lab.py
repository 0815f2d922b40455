"""Steppers in a real JupyterLab, which has its own ideas about keys, themes and trust."""

import nbformat
from playwright.sync_api import expect

import bvlab as bv
from tests.support.steppers import HOSTILE, Driver

START = "import bvlab as bv; notes = bv.examples.notes_ch16()"

# For each stepper: its model, then a cell of its last step, worked by hand or as printed.
LAST_STEPS = {
    "gene_flow(notes)": (("3", "1"), "3/4"),
    "relationships(notes)": (("6", "6"), "11/8"),
    "a_inverse(notes, inbreeding=False)": (("15", "10"), "−1"),
    "groups(bv.examples.cantet_et_al_1992(), symbols=True)": (("direct D", "direct B"), "−2α/3"),
    "gametes(bv.examples.cantet_smith_1991())": (("3:p", "1:p"), "−5"),
    "equations(notes)": (("sex F", "right-hand side"), "1881"),
    "absorption(notes)": (("direct 5", "direct 5"), "11.132"),
    "reduced(notes)": (("direct 5", "direct 5"), "11.132"),
    "backsolve(notes)": (("direct 11", "solution"), "−2.8061"),
    "iteration(notes)": (("sex F", "solution"), "269.0403"),
}

COLOURS = """cell => [
    getComputedStyle(cell).color, getComputedStyle(cell.closest("section")).backgroundColor
]"""


def test_every_stepper_runs_to_its_last_step_by_keyboard(lab):
    lab.run([START, *(f"bv.steps.{call}" for call in LAST_STEPS)])
    for cell, (place, expected) in enumerate(LAST_STEPS.values(), start=1):
        stepper = Driver(lab.output(cell))
        stepper.press("Next")
        expect(stepper.count).to_contain_text("Step 1 of")
        lab.page.keyboard.press("End")
        assert stepper.texts()[place].startswith(expected)
    lab.page.keyboard.press("Shift+Enter")  # still the notebook's, so it adds a cell
    lab.page.wait_for_function("jupyterapp.shell.currentWidget.content.activeCellIndex === 11")


def test_two_views_of_one_procedure_share_nothing_and_need_no_kernel(lab):
    page = lab.run([f"{START}; steps = bv.steps.a_inverse(notes)", "steps", "steps"], height=1800)
    first, second = Driver(lab.output(1)), Driver(lab.output(2))
    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    first.press("Next")
    page.keyboard.press("ArrowRight")
    assert first.texts(".bv-new") == {
        ("1", "1"): "4/3", ("1", "2"): "−2/3", ("2", "1"): "−2/3", ("2", "2"): "4/3",
    }  # fmt: skip
    first.cell("1", "1").click()
    expect(first.explanation.locator(".bv-amount")).to_have_text(["1", "1/3"])
    page.keyboard.press("ArrowDown")  # JupyterLab would move to the next cell of the notebook
    expect(first.explanation.locator(".bv-total")).to_have_text("−2/3")

    second.press("Predict")
    second.press("Next")
    second.root.get_by_label("New value in row 1, column 1").click()
    page.keyboard.type("1\n")  # and this would turn the cell into a heading
    expect(second.root.get_by_role("status")).to_contain_text("All right")
    expect(first.count).to_have_text("Step 2 of 16")
    expect(first.root.get_by_role("status")).to_be_hidden()

    assert first.cell("3", "3").evaluate(COLOURS) == ["rgb(0, 0, 0)", "rgb(255, 255, 255)"]
    lab.theme("dark")
    assert first.cell("3", "3").evaluate(COLOURS) == ["rgb(255, 255, 255)", "rgb(17, 17, 17)"]


def test_python_can_swap_the_procedure_in_place(lab):
    page = lab.run(
        [
            f"""{START}
import ipywidgets
from bvlab.views.stepper import Stepper
from tests.support.steppers import hostile_model
stepper, swap = Stepper(bv.steps.a_inverse(notes), step=16), ipywidgets.Button(description="Swap")
swap.on_click(lambda _: setattr(stepper, "procedure", bv.steps.relationships(hostile_model())))
ipywidgets.VBox([swap, stepper])"""
        ]
    )
    stepper = Driver(lab.output(0))
    stepper.press("Fractions")
    page.get_by_role("button", name="Swap").click()
    expect(stepper.count).to_have_text("Step 6 of 6")
    assert stepper.animals() == HOSTILE
    assert stepper.texts()[HOSTILE[-1], HOSTILE[-1]] == "1.25"
    expect(stepper.table.locator("th[scope=col]")).to_have_text(HOSTILE)
    small = stepper.table.bounding_box()["height"]
    stepper.press("Full screen")
    expect(stepper.root).to_have_css("height", "768px")
    assert stepper.table.bounding_box()["height"] > small


def test_an_untrusted_notebook_shows_the_result_and_the_drawing(lab, tmp_path):
    notes = bv.examples.notes_ch16()
    shown = [bv.steps.backsolve(notes)._repr_mimebundle_()[0], bv.draw(notes)._repr_mimebundle_()]
    outputs = [nbformat.v4.new_output("display_data", {"text/html": s["text/html"]}) for s in shown]
    cell = nbformat.v4.new_code_cell("", outputs=outputs)
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), tmp_path / "a.ipynb")
    lab.open(tmp_path / "a.ipynb")
    expect(lab.output(0).locator("tbody tr").first).to_contain_text("−2.8061")
    assert (
        lab.output(0).get_by_alt_text("Drawing of 15 animals").evaluate("img => img.naturalWidth")
    )
