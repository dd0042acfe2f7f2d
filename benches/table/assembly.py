"""Full assembly against Akantu on the same mesh, and on one thread against two."""

import json
import sys
from collections.abc import Iterator

from .meshes import Mesh
from .process import ROOT, WORK, call
from .product import REPEATS
from .report import Row, at_least, digits

CRITERION = WORK / "criterion"
# A shared machine is slow for seconds on end, so one thread and two take turns.
ROUNDS = 6
CASES = ("threads-1", "threads-2", "two-at-once")


def against_akantu(tet4: Mesh, hex8: Mesh) -> Iterator[Row]:
    """Both sides fill a pattern that exists. Akantu assembles on one thread, so Snapback gets one too."""
    meshes = {"tet4": tet4.path(), "hex8": hex8.path()}
    variables = {
        f"SNAPBACK_BENCH_{shape.upper()}": str(path) for shape, path in meshes.items()
    }
    options = ["--warm-up-time", "0.2", "--measurement-time", "1"]
    seconds: dict[tuple[str, str], list[float]] = {
        (shape, case): [] for shape in meshes for case in CASES
    }
    for _ in range(ROUNDS):
        call(
            ["cargo", "bench", "--locked", "--bench", "assembly", "--", *options],
            variables={"CRITERION_HOME": str(CRITERION), **variables},
        )
        for case, times in seconds.items():
            times.append(_best_seconds(*case))
    for shape, path in meshes.items():
        one, two, both = (min(seconds[shape, case]) for case in CASES)
        finished = call(
            [
                sys.executable,
                ROOT / "benches" / "peers" / "akantu_assembly.py",
                path,
                REPEATS,
            ]
        )
        akantu = json.loads(finished.output.splitlines()[-1])
        measure = f"Full assembly, {akantu['cells']:,} {shape}"
        on_one, on_two = (
            f"{digits(1e3 * one)} ms on 1 thread",
            f"{digits(1e3 * two)} ms on 2 threads",
        )
        peer = f"Akantu {digits(1e3 * akantu['seconds'])} ms"
        yield Row(
            measure, on_one, peer, akantu["seconds"] / one, at_least(5, "times as fast")
        )
        limit = f"{on_one}; the machine allows {digits(2 * one / both)}"
        yield Row(measure, on_two, limit, one / two, at_least(1.7, "times as fast"))


def _best_seconds(shape: str, case: str) -> float:
    path = CRITERION / f"assembly-{shape}" / case / "new" / "sample.json"
    samples = json.loads(path.read_text(encoding="utf-8"))
    return (
        float(
            min(
                time / count
                for time, count in zip(samples["times"], samples["iters"], strict=True)
            )
        )
        / 1e9
    )
