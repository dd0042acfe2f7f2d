"""How the phases of a linear run grow from one mesh to another of about ten times the unknowns."""

from collections.abc import Iterator

from . import product
from .meshes import Mesh
from .report import Row, at_most, digits

# Times on a shared machine that differ by less than this are a tie.
TIE = 1.25


def between(small: Mesh, large: Mesh) -> Iterator[Row]:
    runs = [
        [product.run(mesh) for _ in range(product.REPEATS)] for mesh in (small, large)
    ]
    few, many = (repeats[0].summary["unknowns"] for repeats in runs)
    fewer_flops, more_flops = (
        repeats[0].summary["factorisation_flops"] for repeats in runs
    )
    for phase, cause, expected in (
        ("assembly", "unknowns", many / few),
        ("output", "unknowns", many / few),
        ("factorisation", "flops", more_flops / fewer_flops),
    ):
        before, after = (
            min(run.summary["seconds"][phase] for run in repeats) for repeats in runs
        )
        yield Row(
            f"Growth of {phase}, {large.label}, {few:,} to {many:,} unknowns",
            f"{digits(before)} to {digits(after)} s, {digits(after / before)} times",
            f"{digits(expected)} times the {cause}",
            after / before / expected,
            at_most(TIE, f"times the growth of the {cause}"),
        )
