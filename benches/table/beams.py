"""Whole runs of the notched beam, through its peak and down to a fifth of it."""

import math
from collections.abc import Iterator
from itertools import pairwise

from . import product
from .factorisation import unit_time
from .meshes import Mesh
from .report import Finding, Phases, Remark, Row, at_most, digits, gigabytes

SETTINGS = ("stages.0.until={ load_drop = 0.8 }", "output.fields_every=10")
# Each state is in equilibrium to 1e-6 of the norm of the forces; a load is a sum of such errors.
CURVE_TOLERANCE = 1e-5

Point = tuple[float, float]


def whole_run(mesh: Mesh) -> Iterator[Finding]:
    run = product.run(mesh, *SETTINGS)
    yield Phases(mesh.label, run)
    unit = unit_time(mesh)
    times = f"{digits(run.seconds)} s", f"PARDISO, F = {digits(unit)} s"
    yield Row(
        f"Whole run, {_describe(mesh, run)}",
        *times,
        run.seconds / unit,
        at_most(50, "F"),
    )
    if mesh.body.dimension == 3:
        yield _within(mesh, run, 4)


def without_reuse(mesh: Mesh) -> Iterator[Finding]:
    """The largest distance between the load curves of the fast method and of the plain one."""
    fast = product.run(mesh, *SETTINGS)
    plain = product.run(mesh, *SETTINGS, "solver.reuse=false", name="plain")
    peak, reach = (
        max(abs(row[column]) for row in plain.history)
        for column in ("force", "displacement")
    )
    first, second = (
        [(row["displacement"] / reach, row["force"] / peak) for row in run.history]
        for run in (fast, plain)
    )
    # One run may take its last step beyond the end of the other.
    gap = max(_farthest(first[:-1], second), _farthest(second[:-1], first))
    ours, peer = (
        f"{run.summary['steps']} steps in {digits(run.seconds)} s"
        for run in (fast, plain)
    )
    target = at_most(CURVE_TOLERANCE, "of the peak apart")
    yield Row(
        f"Load curve, {_describe(mesh, fast)}",
        ours,
        f"`reuse = false`: {peer}",
        gap,
        target,
    )


def memory(mesh: Mesh) -> Iterator[Finding]:
    run = product.run(mesh, *SETTINGS)
    yield Phases(mesh.label, run)
    yield _within(mesh, run, 16)
    peak, factor = run.summary["peak_memory_bytes"], product.factor_bytes(mesh)
    sizes = gigabytes(peak), f"its factor, {gigabytes(factor)}"
    yield Row(
        f"Peak memory, {_describe(mesh, run)}",
        *sizes,
        peak / factor,
        at_most(2, "times the factor"),
    )


def without_factor(mesh: Mesh) -> Iterator[Finding]:
    run = product.run(mesh, *SETTINGS, 'solver.linear="iterative"', name="iterative")
    yield Phases(f"{mesh.label}, iterative", run)
    yield _within(mesh, run, 12)
    krylov, solves = run.summary["krylov_iterations"], run.summary["iterations"]
    yield Remark(
        f"Krylov iterations, {_describe(mesh, run)}",
        f"{krylov:,}",
        f"{solves:,} linear solves",
        f"{digits(krylov / solves)} a solve",
    )


def _describe(mesh: Mesh, run: product.Run) -> str:
    return f"{mesh.label}, {run.summary['unknowns']:,} unknowns"


def _within(mesh: Mesh, run: product.Run, limit: float) -> Row:
    peak = run.summary["peak_memory_bytes"]
    return Row(
        f"Peak memory, {_describe(mesh, run)}",
        gigabytes(peak),
        "",
        peak / 1e9,
        at_most(limit, "GB"),
    )


def _farthest(points: list[Point], curve: list[Point]) -> float:
    """Distances, unlike loads at equal displacements, have a meaning where the curve snaps back."""
    return max(
        min(_distance(point, *segment) for segment in pairwise(curve))
        for point in points
    )


def _distance(point: Point, start: Point, end: Point) -> float:
    x, y, along_x, along_y = (
        point[0] - start[0],
        point[1] - start[1],
        end[0] - start[0],
        end[1] - start[1],
    )
    length_squared = along_x**2 + along_y**2
    share = (
        min(1.0, max(0.0, (x * along_x + y * along_y) / length_squared))
        if length_squared
        else 0.0
    )
    return math.hypot(x - share * along_x, y - share * along_y)
