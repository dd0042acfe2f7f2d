"""A lattice dome whose crown snaps through, traced beside the arc length of OpenSeesPy."""

import json
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from . import product
from .process import ROOT, WORK, Failure, call, note
from .report import Finding, Phases, Row, at_least, digits

# The slope at the edge, in radians. Bars are about 1 long.
SLOPE = 0.6
# The end of the path, over the height of the apex above its neighbours.
DEPTH = 3
SYSTEMS = ("UmfPack", "SparseSYM", "SuperLU", "Mumps")
# Snapback's promise: straight lines between steps are within this share of the largest load.
ACCURACY = 0.01
STEP_COUNTS = (10, 14, 20, 28, 40, 56, 80)
REFERENCE_STEPS = 100

Curve = list[tuple[float, float]]


@dataclass(frozen=True)
class Dome:
    """A hexagon of triangles with this many rings, lifted onto a sphere and pinned all round."""

    rings: int

    @property
    def stem(self) -> str:
        return f"dome-{self.rings}"

    @property
    def model(self) -> Path:
        return WORK / f"{self.stem}.toml"

    @property
    def end(self) -> float:
        return -DEPTH * self.height(1)

    def settings(self) -> tuple[str, ...]:
        return ("output.fields_every=0",)

    def height(self, squared_distance: int) -> float:
        radius = self.rings / math.sin(SLOPE)
        return -squared_distance / (radius + math.sqrt(radius**2 - squared_distance))

    def write(self) -> None:
        span = range(-self.rings, self.rings + 1)
        grid = [(i, j) for i in span for j in span if i + j in span]
        number = {point: node for node, point in enumerate(grid, 1)}
        nodes = [
            [i + j / 2, j * math.sqrt(0.75), self.height(i * i + i * j + j * j)]
            for i, j in grid
        ]
        bars = [
            [number[i, j], number[other]]
            for i, j in grid
            for other in ((i + 1, j), (i, j + 1), (i - 1, j + 1))
            if other in number
        ]
        feet = [number[i, j] for i, j in grid if self.rings in map(abs, (i, j, i + j))]
        WORK.mkdir(parents=True, exist_ok=True)
        self.model.write_text(
            f"""space = "3d"
mesh = {{ nodes = {nodes}, cells.bars = {{ shape = "line2", nodes = {bars} }} }}
sets = {{ apex = {{ nodes = [{number[0, 0]}] }}, feet = {{ nodes = {feet} }} }}
materials.steel = {{ law = "elastic", young = 1e6, poisson = 0.3 }}
parts = [{{ on = "all", element = "bar", material = "steel", area = 1, strain = "engineering" }}]
supports = [{{ on = "feet", fix = ["ux", "uy", "uz"] }}]
monitors.displacement = {{ value = "uz", on = "apex", scale = -1 }}
stages = [{{ loads = [{{ on = "apex", fz = -1 }}], until = {{ monitor = "displacement", reaches = {self.end} }} }}]
""",
            encoding="utf-8",
        )


def _curve(run: product.Run) -> Curve:
    return [(row["displacement"], row["load_factor"]) for row in run.history]


def _error(curve: Curve, reference: Curve) -> float:
    """The farthest that the reference lies from the curve, with each axis over its largest size."""
    scales = [max(abs(point[axis]) for point in reference) for axis in (0, 1)]
    own, exact = (
        [complex(x / scales[0], y / scales[1]) for x, y in points]
        for points in (curve, reference)
    )

    def distance(point: complex, start: complex, end: complex) -> float:
        share = min(1, max(0, ((point - start) / (end - start)).real))
        return abs(start + share * (end - start) - point)

    return max(
        min((distance(point, *ends) for ends in pairwise(own)), default=math.inf)
        for point in exact
    )


def _peer(
    dome: Dome, system: str, length: float, steps: int, peak: float
) -> tuple[float, Curve]:
    script = ROOT / "benches" / "peers" / "opensees_dome.py"
    words = (dome.model, system, str(length), steps, str(peak))
    report = json.loads(call([sys.executable, script, *words]).output.splitlines()[-1])
    return report["seconds"], [(x, y) for x, y in report["curve"]]


def against_opensees(rings: int) -> Iterator[Finding]:
    """The peer gets its fastest solver and its longest steps that are accurate enough. Finding those is not timed."""
    dome = Dome(rings)
    dome.write()
    run = product.run(dome)
    yield Phases("Lattice dome", run)
    moved = f"stages=[{{ loads = [{{ on = 'apex', uz = {-dome.end} }}], control = 'load', steps = {REFERENCE_STEPS} }}]"
    force = "monitors.force={ reaction = 'uz', on = 'apex', scale = -1 }"
    fine = product.run(dome, moved, force, name="reference").history
    reference = [(row["displacement"], row["force"]) for row in fine]
    if _error(_curve(run), reference) > ACCURACY:
        raise Failure("Snapback's curve is not within its promise")
    peak = max(abs(load) for _, load in reference)

    trials = {}
    for system in SYSTEMS:
        try:
            seconds, curve = _peer(dome, system, dome.end / STEP_COUNTS[-1], 1, peak)
        except Failure as failure:
            note(f"OpenSeesPy cannot use {system}: {failure}")
            continue
        if len(curve) > 1:
            trials[system] = seconds
    for system in sorted(trials, key=trials.__getitem__):
        for count in STEP_COUNTS:
            seconds, curve = _peer(dome, system, dome.end / count, 5 * count, peak)
            if curve[-1][0] >= dome.end and _error(curve, reference) <= ACCURACY:
                yield Row(
                    f"Lattice dome, {run.summary['unknowns']:,} unknowns",
                    f"{digits(run.seconds)} s, {run.summary['steps']} steps",
                    f"OpenSeesPy with {system}, {digits(seconds)} s, {len(curve) - 1} steps",
                    seconds / run.seconds,
                    at_least(10, "times as fast"),
                )
                return
    raise Failure("OpenSeesPy did not trace the dome accurately enough")
