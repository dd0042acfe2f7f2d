"""Full assembly against Akantu on the same mesh, and on one thread against two."""

import json
import sys
from collections.abc import Iterator

from .meshes import Mesh
from .process import ROOT, WORK, call
from .product import REPEATS
from .report import Row, at_least, digits

CRITERION = WORK / "criterion"


def against_akantu(tet4: Mesh, hex8: Mesh) -> Iterator[Row]:
    """Both sides fill a pattern that exists. Akantu assembles on one thread, so Snapback gets one too."""
    meshes = {"tet4": tet4.path(), "hex8": hex8.path()}
    variables = {
        f"SNAPBACK_BENCH_{shape.upper()}": str(path) for shape, path in meshes.items()
    }
    options = ["--warm-up-time", "0.5", "--measurement-time", "2"]
    call(
        ["cargo", "bench", "--locked", "--bench", "assembly", "--", *options],
        variables={"CRITERION_HOME": str(CRITERION), **variables},
    )
    for shape, path in meshes.items():
        one, two = (_best_seconds(shape, threads) for threads in (1, 2))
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
        yield Row(measure, on_two, on_one, one / two, at_least(1.7, "times as fast"))


def _best_seconds(shape: str, threads: int) -> float:
    path = (
        CRITERION / f"assembly-{shape}" / f"threads-{threads}" / "new" / "sample.json"
    )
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
