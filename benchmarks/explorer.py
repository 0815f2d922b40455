"""How long the explorer takes to follow an edit of 30 animals: python -m benchmarks.explorer"""

import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import ipywidgets as w

import bvlab as bv
from benchmarks import herds
from tests.support.browser import Lab, Tabs, chromium, jupyterlab
from tests.support.explorer import User

EDITS = 9

# From a click on Apply until the frame that shows a new chart, or a new table, has been drawn.
PAINT = """(root, selector) => new Promise(done => {
    const old = new Set(root.querySelectorAll(selector)), start = performance.now()
    const watcher = new MutationObserver(() => {
        if ([...root.querySelectorAll(selector)].every(element => old.has(element))) return
        watcher.disconnect()
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)))
    })
    watcher.observe(root, { childList: true, subtree: true })
    root.querySelector(".bv-form .mod-primary").click()
})"""
DRAWN = {"Ranking": "svg.marks .role-mark text", "Matrices": ".bv-table"}


def model():
    """Five generations of six, with one trait and two contemporary groups."""
    pedigree, records = herds.tables(herds.breed(5, 6, 0.3), group_size=15)
    given = {"traits": "weight", "fixed": "contemporaries", "residual": 60}
    return bv.Model(pedigree, records, genetic=bv.Genetic(30), **given)


def measure():
    """Each view's name, and the kernel's median milliseconds of CPU from Apply to redrawn.

    Each edit changes a sire, so that nothing worked out for the last pedigree can be used again.
    """
    user = User(bv.explore(model()))
    for tab, choice, _ in user.tour():
        if bool(choice) == (tab in ("Steps", "Charts")) and tab not in ("Upload", "Download"):
            times = []
            for k in range(EDITS):
                user.type(sire=_sire(k, user.find(w.Text, "sire").value))
                start = time.process_time()
                user.press("Apply")
                times.append(1000 * (time.process_time() - start))
                assert user.message.startswith("You changed"), user.message
            yield f"{tab}: {choice}" if choice else tab, median(times)


def in_browser():
    """From click to paint in JupyterLab, and the page's own CPU in that: a chart, and a table."""
    with chromium() as browser, TemporaryDirectory() as home, jupyterlab(Path(home)) as server:
        lab = Lab(Tabs(browser), server)
        page = lab.run(["from benchmarks.explorer import bv, model\nbv.explore(model())"])
        root = page.locator(".bv-explorer")
        sire = root.get_by_role("textbox", name="sire", exact=True)
        meter = page.context.new_cdp_session(page)
        meter.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy():
            metrics = meter.send("Performance.getMetrics")["metrics"]
            return next(1000 * m["value"] for m in metrics if m["name"] == "TaskDuration")

        for tab, selector in DRAWN.items():
            root.get_by_role("tab", name=tab).click()
            root.locator(selector).first.wait_for()
            times, work = [], []
            for k in range(EDITS):
                sire.fill(_sire(k, sire.input_value()))
                page.wait_for_timeout(500)
                start = busy()
                times.append(root.evaluate(PAINT, selector))
                work.append(busy() - start)
            yield f"{tab}, click to paint", median(times)
            yield f"{tab}, the page's CPU", median(work)
        lab.close()


def _sire(k, present):
    """One of the older males, in turn, but never the present sire."""
    return [male for male in map(str, range(1, 24, 2)) if male != present][k]


if __name__ == "__main__":
    for name, milliseconds in in_browser() if "--browser" in sys.argv else measure():
        print(f"{name:30}{milliseconds:6.0f} ms{'  over 200' * (milliseconds > 200)}", flush=True)
