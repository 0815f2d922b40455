"""Measure the engine against its targets, peers and baselines, and print a Markdown table."""

import compileall
import json
import os
import subprocess
import sys
import time
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

MILLION = 1_000_000


def job(name, argument, python=sys.executable, repeats=1):
    """The figures of the fastest of some runs."""
    command = [python, "-m", "benchmarks.jobs", name, json.dumps(argument)]
    runs = (subprocess.run(command, capture_output=True, check=True) for _ in range(repeats))
    return min(json.loads(run.stdout) for run in runs)


def program(*arguments):
    """A Python program's seconds and peak gigabytes, from start to exit."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, process.args)
    return time.perf_counter() - start, usage.ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    ) / 1e9


def pedigrees(options):
    for n, repeats in [(100_000, 5), (MILLION, 1)]:
        ours, F = job("inbreeding_and_inverse", n, repeats=repeats)
        name, target = f"Inbreeding and A⁻¹, {n:,} animals", "4 times faster than pedigree-graph"
        if options.peer is None:
            yield name, target, f"{ours:.2f} s; no --peer given", None
            continue
        peer, peer_F = job("peer_inbreeding", n, options.peer, repeats)
        assert abs(F - peer_F) < 1e-6, "the peer's inbreeding differs"
        yield (
            name,
            target,
            f"{ours:.2f} s against {peer:.2f} s: {peer / ours:.1f} times",
            peer >= 4 * ours,
        )
    (seconds,) = job("gametic_inverse", 100_000)
    yield "Gametic inverse, 100,000 animals", "2 s", f"{seconds:.2f} s", seconds <= 2


def files(options):
    with TemporaryDirectory() as folder:
        out = Path(folder, "out.csv")

        def solve(n, groups=False):
            # Written by another process: on Linux a child's peak memory starts at its parent's.
            write = f"herds.write({folder!r}, herds.ordinary({n}), groups={groups})"
            program("-c", f"from benchmarks import herds; {write}")
            return program("-m", "bvlab", "solve", Path(folder, "model.toml"), "--out", out)

        small = solve(100_000)
        for n, share in [(300_000, 1), (MILLION, 0.7)]:
            (ours, memory), (plain, its) = (
                solve(n),
                program("-m", "benchmarks.plain_scipy", folder, out),
            )
            yield (
                f"`bvlab solve`, {n:,} animals",
                f"{share} of the plain script's time; 1.8 GB",
                f"{ours:.1f} s and {memory:.2f} GB against {plain:.1f} s and {its:.2f} GB: "
                f"{ours / plain:.2f}",
                ours <= share * plain and memory <= 1.8,
            )
        slower, larger = ours / small[0], memory / small[1]
        measured = f"{slower:.1f} and {larger:.1f} times"
        yield (
            "From 100,000 to 1,000,000",
            "15 times the time, 11 times the memory",
            measured,
            slower <= 15 and larger <= 11,
        )
        grouped, memory = solve(MILLION, groups=True)
        measured = f"{grouped:.1f} s and {memory:.2f} GB: {grouped / ours:.2f} times"
        yield "The million with 30 + 5 groups", "twice the time", measured, grouped <= 2 * ours


def solving(options):
    plain, grouped = job("distance_from_direct", 30_000)
    measured = f"{grouped:.0e} kg with groups, {plain:.0e} kg without"
    yield (
        "Largest error of iteration, 30,000 animals",
        "no more with groups, to a factor of 2",
        measured,
        grouped <= 2 * plain,
    )
    full, reduced = job("solving_only", MILLION)
    measured = f"{reduced:.1f} s against {full:.1f} s: {full / reduced:.1f} times"
    yield (
        "Reduced against full equations, solving a million",
        "2.5 times faster",
        measured,
        full >= 2.5 * reduced,
    )


def accuracy(options):
    for n, most in [(10_000, 1), (100_000, 60)]:
        (seconds,) = job("every_pev", n)
        yield (
            f"Solutions and every exact PEV, {n:,} animals",
            f"{most} s",
            f"{seconds:.1f} s",
            seconds <= most,
        )


def shapes(options):
    names = {
        "closed_line": "A closed line of 200 generations",
        "wild": "A wild population",
        "chain": "A chain of 5,000 generations",
    }
    for shape, name in names.items():
        seconds, n = job("awkward", shape)
        yield f"{name}, {n:,} animals", "under a minute", f"{seconds:.1f} s", seconds < 60
    seconds, groups, pens, zeroed = job("confounded", 212_000)
    name = f"{groups:,} contemporary groups and {pens:,} pens, {zeroed:,} of them confounded"
    yield name, "under a minute", f"{seconds:.1f} s", seconds < 60


def variances(options):
    seconds, rounds = job("reml", 10_000, repeats=3)
    measured = f"{seconds:.2f} s, {rounds} rounds"
    yield "REML, 10,000 animals", "0.55 s, gremlin's time elsewhere", measured, seconds <= 0.55
    for name in ["merino", "holstein"] if (folder := os.environ.get("BVLAB_OUTSIDE_DATA")) else []:
        seconds, rounds = job("real_reml", f"{folder}/{name}/model.toml")
        yield (
            f"REML from a poor start, {name.title()}",
            "20 s",
            f"{seconds:.1f} s, {rounds} rounds",
            seconds < 20,
        )


def importing(options):
    ours, theirs = (
        min(program("-c", f"import {modules}")[0] for _ in range(9))
        for modules in ("bvlab", "pandas, scipy.sparse")
    )
    yield (
        "`import bvlab`",
        "0.15 s more than pandas and scipy.sparse",
        f"{ours - theirs:.2f} s more",
        ours - theirs <= 0.15,
    )


PARTS = {
    part.__name__: part
    for part in [pedigrees, files, solving, accuracy, shapes, variances, importing]
}

if __name__ == "__main__":
    parser = ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--peer", metavar="PYTHON", help="a Python with pedigree-graph and pandas")
    options = parser.parse_args()
    compileall.compile_dir("bvlab", quiet=1)  # as installing it would
    print("| Job | Target | Measured | Met |\n|---|---|---|---|")
    for part in options.only:
        for *cells, met in PARTS[part](options):
            print(
                "|",
                " | ".join([*cells, {True: "yes", False: "**no**", None: ""}[met]]),
                "|",
                flush=True,
            )
