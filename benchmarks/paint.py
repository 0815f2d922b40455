"""How fast steppers are built and painted: python -m benchmarks.paint"""

import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import bvlab as bv
from bvlab.views.stepper.payload import payload
from bvlab.views.stepper.pedigree import drawing_of
from tests.support.browser import Tabs, chromium
from tests.support.cases import model_of, random_case
from tests.support.steppers import Driver

# A click on Next, and the frame that shows it. False at the last step.
STEP = """async root => {
    const next = root.querySelector(".bv-main")
    if (next.ariaDisabled === "true") return false
    next.click()
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)))
    return true
}"""


def herd(animals):
    """One trait, three groups and two sexes, so five more equations than animals."""
    case = random_case(1, size=animals)
    case.traits, case.residual, case.random, case.qtl = ["y"], 3, [], []
    case.fixed, case.covariates = {"y": ["sex"]}, {}
    case.genetic = {"covariance": 1, "groups": "group"}
    return model_of(case)


def procedures(model):
    for name, make in bv.steps.PROCEDURES.items():
        options = {"marker": "m1", "recombination": 0.1} if name == "gametes" else {}
        yield name, lambda make=make, options=options: make(model.replace(), **options)


def building(animals=30):
    """Median processor milliseconds to work a procedure out, draw its pedigree and encode it."""
    for name, make in procedures(herd(animals)):
        times = []
        for _ in range(5):
            drawing_of.cache_clear()
            start = time.process_time()
            payload(make())
            times.append(1000 * (time.process_time() - start))
        yield name, median(times)


def step_times(stepper):
    """Processor milliseconds of the page's main thread for each step: script, layout and paint."""
    session = stepper.page.context.new_cdp_session(stepper.page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def clock():
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(1000 * m["value"] for m in metrics if m["name"] == "TaskDuration")

    root = stepper.root.element_handle()
    start = clock()
    while root.evaluate(STEP):
        yield (end := clock()) - start
        start = end


def painting(equations=60):
    """The median and the longest milliseconds a step, with the whole matrix shown."""
    with chromium() as browser, TemporaryDirectory() as folder:
        for name, make in procedures(herd(equations - 5)):
            if name == "gametes":  # 110 rows, so no measure of 60
                continue
            make().save(path := Path(folder, f"{name}.html"))
            stepper = Driver(Tabs(browser).open_file(path))
            if stepper.root.get_by_role("button", name="Zoom", pressed=True).count():
                stepper.press("Zoom")
            times = list(step_times(stepper))
            stepper.page.close()
            yield name, median(times), max(times)


if __name__ == "__main__":
    for name, milliseconds in building():
        print(f"build {name:14}{milliseconds:5.0f} ms for 30 animals")
    for name, middle, longest in painting():
        print(f"paint {name:14}{middle:5.0f} ms at 60 equations, at most {longest:.0f}")
