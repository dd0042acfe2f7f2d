"""Numeric factorisation against CHOLMOD, MUMPS, PARDISO and the machine's dgemm rate."""

from collections.abc import Iterator
from pathlib import Path

from benches.peers import solvers

from . import product
from .meshes import Mesh
from .process import THREADS, Failure
from .report import Row, at_least, at_most, digits

NAMES = {"cholmod": "CHOLMOD", "mumps": "MUMPS", "pardiso": "PARDISO"}
# The time of a wrong answer is worth nothing.
LARGEST_RESIDUAL = 1e-6


def against_peers(mesh: Mesh) -> Iterator[Row]:
    """Every solver gets the same matrix; for LU it is told to ignore the symmetry."""
    is_3d = mesh.body.dimension == 3
    dgemm = solvers.dgemm_rate(THREADS) if is_3d else None
    with product.tangent(mesh) as matrix:
        for symmetric in (True, False):
            ours = product.factorise(matrix, symmetric)
            _require_accurate("Snapback", ours.residual)
            peers = {
                NAMES[solver]: time_peer(solver, matrix, symmetric).factorisation
                for solver in solvers.available_solvers(symmetric)
            }
            measure = f"{'Cholesky' if symmetric else 'LU'}, {mesh.label}, {ours.unknowns:,} unknowns"
            time = f"{digits(ours.seconds)} s"
            listed = ", ".join(
                f"{name} {digits(seconds)} s" for name, seconds in peers.items()
            )
            yield Row(
                measure,
                time,
                listed,
                min(peers.values()) / ours.seconds,
                at_least(1.2, "times as fast"),
            )
            if dgemm is not None:
                rate = ours.flops / ours.seconds / 1e9
                rates = f"{digits(rate)} GFLOP/s", f"dgemm {digits(dgemm)} GFLOP/s"
                yield Row(
                    measure, *rates, 100 * rate / dgemm, at_least(70, "% of dgemm")
                )
            if is_3d and symmetric:
                cholmod = peers["CHOLMOD"]
                target = at_most(1.25, "times as long")
                yield Row(
                    measure,
                    time,
                    f"CHOLMOD {digits(cholmod)} s",
                    ours.seconds / cholmod,
                    target,
                )


def unit_time(model: product.Source) -> float:
    """F: one numeric factorisation and one solve of the model's own tangent by PARDISO."""
    with product.tangent(model) as matrix:
        pardiso = time_peer("pardiso", matrix, symmetric=True)
    return pardiso.factorisation + pardiso.solve


def time_peer(solver: solvers.Solver, matrix: Path, symmetric: bool) -> solvers.Timing:
    timing = solvers.time_solver(solver, matrix, symmetric, THREADS, product.REPEATS)
    _require_accurate(NAMES[solver], timing.residual)
    return timing


def _require_accurate(name: str, residual: float) -> None:
    if not residual <= LARGEST_RESIDUAL:
        raise Failure(f"{name} left a relative residual of {residual:.1e}")
