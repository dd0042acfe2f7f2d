"""Lattices: whole runs down to a fifth of the peak, their generation, and Kalthoff's test."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from . import product
from .beams import SETTINGS
from .factorisation import unit_time
from .meshes import EXAMPLES, MODELS
from .report import Finding, Phases, Remark, Row, at_most, digits

QUICK_COARSENING = 3
# Nikolić, Do, Ibrahimbegovic and Nikolić (2018), for 17,629 links on one core.
PAPERS_SECONDS = 154_600


@dataclass(frozen=True)
class Lattice:
    """A model whose mesh is generated, with a factor on its spacings."""

    label: str
    model: Path
    spacing: float
    refined_spacing: float | None = None
    scale: float = 1

    @property
    def stem(self) -> str:
        return self.label.lower().replace(" ", "-")

    def settings(self) -> tuple[str, ...]:
        spacings = {"spacing": self.spacing, "refine.0.spacing": self.refined_spacing}
        return tuple(
            f"mesh.voronoi.{key}={self.scale * spacing}"
            for key, spacing in spacings.items()
            if spacing is not None
        )

    def coarsened(self, quick: bool) -> "Lattice":
        return replace(self, scale=self.scale * QUICK_COARSENING) if quick else self


SQUARE = Lattice("2D lattice in tension", MODELS / "lattice-square.toml", 0.35)
CUBE = Lattice("3D lattice in tension", MODELS / "lattice-cube.toml", 4.92)
FRACTURES = {
    "beam-2d": Lattice("2D lattice beam", MODELS / "lattice-beam.toml", 2.5, 0.5),
    "beam-3d": Lattice(
        "3D lattice beam", EXAMPLES / "lattice-beam-3d" / "model.toml", 16, 5.1
    ),
    "tension-2d": SQUARE,
    "tension-3d": CUBE,
}
KALTHOFF = Lattice("Kalthoff", EXAMPLES / "kalthoff-lattice" / "model.toml", 1.45)


def whole_run(lattice: Lattice) -> Iterator[Finding]:
    run = product.run(lattice, *SETTINGS)
    yield Phases(lattice.label, run)
    name = f"{lattice.label}, {run.summary['unknowns']:,} unknowns"
    unit, seconds = unit_time(lattice), f"{digits(run.seconds)} s"
    peer = f"PARDISO, F = {digits(unit)} s"
    yield Row(
        f"Whole run, {name}", seconds, peer, run.seconds / unit, at_most(200, "F")
    )
    made = run.summary["seconds"]["input"]
    yield Row(
        f"Nodes, cells and links, {name}",
        f"{digits(made)} s",
        f"the whole run, {seconds}",
        100 * made / run.seconds,
        at_most(5, "% of the run"),
    )


def generation(quick: bool) -> Iterator[Finding]:
    """From about 100,000 nodes to a million."""
    for lattice, scales in ((SQUARE, (1, 0.315)), (CUBE, (0.555, 0.255))):
        (few, short), (many, long) = (
            product.generate(replace(lattice, scale=scale).coarsened(quick))
            for scale in scales
        )
        yield Row(
            f"Growth of generation, {lattice.label[:2]}, {few:,} to {many:,} nodes",
            f"{digits(short)} to {digits(long)} s, {digits(long / short)} times",
            f"{digits(many / few)} times the nodes",
            long / short / (many / few),
            at_most(1.25, "times the growth of the nodes"),
        )


def kalthoff(quick: bool) -> Iterator[Finding]:
    run = product.run(KALTHOFF.coarsened(quick), "output.fields_every=10")
    yield Remark(
        f"Kalthoff's impact test, lattice of {run.summary['unknowns']:,} unknowns",
        f"{digits(run.seconds)} s",
        f"the paper's 17,629 links, {PAPERS_SECONDS:,} s",
        "the hardware differs",
    )
