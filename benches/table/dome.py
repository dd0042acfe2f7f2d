"""A lattice dome whose crown snaps through, traced beside the arc length of OpenSeesPy."""

import json
import math
import statistics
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
# MUMPS also gets its symmetric factorisation, with its own choice of ordering and with METIS.
SYSTEMS = (
    "UmfPack",
    "SparseSYM",
    "SuperLU",
    "Mumps",
    "Mumps -matrixType 2",
    "Mumps -matrixType 2 -ICNTL7 5",
)
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# Snapback's promise: straight lines between steps are within this share of the largest load.
ACCURACY = 0.01
# The end of the path over the peer's arc length. With most of these it turns back at a limit point.
STEP_COUNTS = range(8, 81)
# The curve has the same shape for any number of rings, so a small dome tells which lengths are worth a try.
PILOT_RINGS = 15
REPEATS = 3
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
    printed = call([sys.executable, script, *words], variables=ONE_THREAD).output
    report = json.loads(printed.splitlines()[-1])
    return report["seconds"], [(x, y) for x, y in report["curve"]]


def _reference(dome: Dome) -> Curve:
    moved = f"stages=[{{ loads = [{{ on = 'apex', uz = {-dome.end} }}], control = 'load', steps = {REFERENCE_STEPS} }}]"
    force = "monitors.force={ reaction = 'uz', on = 'apex', scale = -1 }"
    fine = product.run(dome, moved, force, name="reference").history
    return [(row["displacement"], row["force"]) for row in fine]


def _peak(curve: Curve) -> float:
    return max(abs(load) for _, load in curve)


def _fastest_system(dome: Dome, peak: float) -> str:
    trials = {}
    for system in SYSTEMS:
        try:
            seconds, curve = _peer(dome, system, dome.end / STEP_COUNTS[-1], 2, peak)
        except Failure as failure:
            note(f"OpenSeesPy cannot use {system}: {failure}")
            continue
        if len(curve) > 2:
            trials[system] = seconds
    if not trials:
        raise Failure("OpenSeesPy has no solver for the dome")
    return min(trials, key=trials.__getitem__)


def _trace(
    dome: Dome, system: str, count: int, reference: Curve
) -> tuple[float, Curve] | None:
    """The peer's time and curve, if it reaches the end accurately enough."""
    seconds, curve = _peer(dome, system, dome.end / count, 5 * count, _peak(reference))
    is_good = curve[-1][0] >= dome.end and _error(curve, reference) <= ACCURACY
    return (seconds, curve) if is_good else None


def against_opensees(rings: int) -> Iterator[Finding]:
    """The peer gets its fastest solver and its longest steps that are accurate enough. Finding those is not timed.

    Both are timed by the processor time of one thread, in turns, so that other work on the machine favours neither.
    """
    dome, pilot = Dome(rings), Dome(PILOT_RINGS)
    dome.write()
    pilot.write()
    reference, pilot_reference = _reference(dome), _reference(pilot)
    system = _fastest_system(dome, _peak(reference))
    for count in STEP_COUNTS:
        if not _trace(pilot, system, count, pilot_reference):
            continue
        runs: list[product.Run] = []
        peers: list[tuple[float, Curve]] = []
        while len(peers) < REPEATS and (peer := _trace(dome, system, count, reference)):
            peers.append(peer)
            runs.append(product.run(dome, threads=1))
        if not peers:
            continue
        run, curve = runs[-1], peers[-1][1]
        own_error, peer_error = _error(_curve(run), reference), _error(curve, reference)
        if own_error > ACCURACY:
            raise Failure("Snapback's curve is not within its promise")
        own = statistics.median(run.cpu_seconds for run in runs)
        other = statistics.median(seconds for seconds, _ in peers)
        yield Phases("Lattice dome, one thread", run)
        yield Row(
            f"Lattice dome, {run.summary['unknowns']:,} unknowns",
            f"{digits(own)} s, {run.summary['steps']} steps, within {own_error:.2%}",
            f"OpenSeesPy with `{system}`, {digits(other)} s, {len(curve) - 1} steps, within {peer_error:.2%}",
            other / own,
            at_least(10, "times as fast"),
        )
        return
    raise Failure("OpenSeesPy did not trace the dome accurately enough")
