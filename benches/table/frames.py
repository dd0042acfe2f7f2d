"""Frames with layered sections, pushed over beside the fibre beams of OpenSeesPy."""

import json
import math
import sys
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from . import product
from .process import ROOT, WORK, Failure, call, note
from .report import Finding, Phases, Row, at_least, at_most, digits

SYSTEMS = ("SparseSYM", "UmfPack", "BandGeneral", "ProfileSPD")
STEP_COUNTS = (10, 14, 20, 28, 40, 56, 80, 160)
REFERENCE_STEPS = 160
# Snapback's promise: straight lines between steps are within this share of the largest load.
ACCURACY = 0.01
DRIFT = 0.02

Curve = list[tuple[float, float]]


@dataclass(frozen=True)
class Frame:
    """`material` replaces that of every layer."""

    storeys: int
    bays: int
    material: str | None = None
    model = ROOT / "benches" / "models" / "frame.toml"

    @property
    def stem(self) -> str:
        return f"frame-{self.storeys}-{self.material}"

    def changes(self) -> dict[str, Any]:
        changes = {
            "mesh.members.columns.repeat.0.count": self.bays + 1,
            "mesh.members.columns.repeat.1.count": self.storeys,
            "mesh.members.beams.repeat.0.count": self.bays,
            "mesh.members.beams.repeat.1.count": self.storeys,
            "sets.roof.near": [0, 3 * self.storeys],
            "stages.1.until.reaches": DRIFT * 3 * self.storeys,
        }
        layers = (f"{name}.layers.{i}" for name in ("column", "beam") for i in range(3))
        materials = {f"sections.{layer}.material": self.material for layer in layers}
        return changes | materials if self.material else changes

    def settings(self) -> tuple[str, ...]:
        changes = self.changes().items()
        return tuple(f"{key}={json.dumps(value)}" for key, value in changes)

    def by_peer(self, system: str, steps: int) -> tuple[float, Curve]:
        """The curve is empty if the peer did not reach the end."""
        model = tomllib.loads(self.model.read_text(encoding="utf-8"))
        for key, value in self.changes().items():
            *path, last = key.split(".")
            table: Any = model
            for segment in path:
                table = table[int(segment) if segment.isdigit() else segment]
            table[last] = value
        file = WORK / f"{self.stem}.json"
        file.write_text(json.dumps(model), encoding="utf-8")
        script = ROOT / "benches" / "peers" / "opensees_frame.py"
        lines = call([sys.executable, script, file, system, steps]).output.splitlines()
        report = json.loads(lines[-1])
        curve = [(x, y) for x, y in report["curve"]]
        return report["seconds"], curve if len(curve) > steps else []


def _gap(curve: Curve, reference: Curve) -> float:
    """The largest difference of force at the points of the reference, over its peak."""
    gaps = (
        abs(y0 + (y1 - y0) * (x - x0) / (x1 - x0) - y)
        for x, y in reference
        for (x0, y0), (x1, y1) in pairwise(curve)
        if x0 < x <= x1
    )
    return max(gaps, default=math.inf) / max(y for _, y in reference)


def _curve(run: product.Run) -> Curve:
    first = sum(row["stage"] == 1 for row in run.history) - 1
    return [(row["displacement"], row["force"]) for row in run.history[first:]]


def against_opensees(storeys: int, bays: int) -> Iterator[Finding]:
    """The peer gets its fastest solver and its longest steps that are accurate enough. Finding those is not timed."""
    for material, name in (("elastic", "Elastic"), ("steel", "Hardening")):
        frame = Frame(3, 2, material)
        ours = _curve(product.run(frame))
        _, theirs = frame.by_peer("UmfPack", REFERENCE_STEPS)
        if not theirs:
            raise Failure(f"OpenSeesPy did not push the {material} frame over")
        yield Row(
            f"{name} fibre frame, last force",
            f"{ours[-1][1]:.1f}",
            f"OpenSeesPy, {theirs[-1][1]:.1f}",
            100 * _gap(ours, theirs),
            at_most(1, "% of the peak between the curves"),
        )

    frame = Frame(storeys, bays)
    runs = (product.run(frame) for _ in range(product.REPEATS))
    run = min(runs, key=lambda run: run.seconds)
    yield Phases("Layered frame", run)
    _, reference = frame.by_peer(SYSTEMS[0], REFERENCE_STEPS)
    if not reference:
        raise Failure("OpenSeesPy did not push the layered frame over")
    note(f"the curves differ by {_gap(_curve(run), reference):.1%} of the peak")
    steps = next(
        count
        for count in STEP_COUNTS
        if _gap(frame.by_peer(SYSTEMS[0], count)[1], reference) <= ACCURACY
    )
    trials = ((*frame.by_peer(system, steps), system) for system in SYSTEMS)
    seconds, system = min((time, system) for time, curve, system in trials if curve)
    yield Row(
        f"Layered frame, {storeys} storeys and {bays} bays",
        f"{digits(run.seconds)} s, {run.summary['steps']} steps",
        f"OpenSeesPy with {system}, {digits(seconds)} s, {steps} steps",
        seconds / run.seconds,
        at_least(5, "times as fast"),
    )
