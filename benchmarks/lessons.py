"""Each lesson's seconds and peak memory, from kernel start: python -m benchmarks.lessons [03]"""

import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from bvlab.course import lessons

MOST_SECONDS, MOST_MEGABYTES = 15, 400
PEAK = """import resource, sys
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def measure(prefix: str = "") -> Iterator[tuple[str, float, float]]:
    """Each lesson's name, seconds and megabytes. A last cell asks the kernel for its own peak."""
    with TemporaryDirectory() as scratch:
        shutil.copytree(lessons.FOLDER, scratch, dirs_exist_ok=True)
        for path in sorted(Path(scratch).glob(f"{prefix}*.ipynb")):
            notebook = lessons.read(path)
            notebook.cells.append(nbformat.v4.new_code_cell(PEAK))
            nbformat.write(notebook, path)
            start = time.perf_counter()
            peak = lessons.run(path).cells[-1].outputs[0].text
            yield path.stem, time.perf_counter() - start, int(peak) / 1e6


if __name__ == "__main__":
    for name, seconds, megabytes in measure(*sys.argv[1:]):
        over = seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES
        print(f"{name:28}{seconds:6.1f} s{megabytes:6.0f} MB{'  over the limit' * over}")
