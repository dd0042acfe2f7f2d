"""Times CHOLMOD, MUMPS and PARDISO on a Matrix Market file, through the drivers of `install.sh`.

python3 benches/peers/solvers.py FILE.mtx [--unsymmetric] [--threads 2] [--repeats 3]
"""

import argparse
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

Solver = Literal["cholmod", "mumps", "pardiso"]
SOLVERS: tuple[Solver, ...] = ("cholmod", "mumps", "pardiso")

HERE = Path(__file__).resolve().parent
DRIVERS = Path(os.environ.get("SNAPBACK_PEERS", HERE.parents[1] / "target" / "peers"))


class PeerError(RuntimeError):
    """A peer is not installed, or could not solve the matrix."""


@dataclass(frozen=True)
class Timing:
    """Wall-clock seconds per phase, and the residual relative to the right-hand side."""

    ordering: float
    factorisation: float
    solve: float
    residual: float


def install() -> None:
    """Installs the peers and builds their drivers; quick when they are there already."""
    subprocess.run(["bash", str(HERE / "install.sh")], check=True)


def available_solvers(symmetric: bool) -> list[Solver]:
    """The installed peers that can factorise such a matrix."""
    able = [solver for solver in SOLVERS if symmetric or solver != "cholmod"]
    return [solver for solver in able if (DRIVERS / solver).exists()]


def time_solver(
    solver: Solver,
    matrix_market_path: Path | str,
    symmetric: bool,
    threads: int,
    repeats: int,
) -> Timing:
    """Orders once, then takes the best of `repeats` factorisations and solves.

    The pattern must be symmetric. With `symmetric` the matrix must be positive definite too, and
    every peer uses Cholesky's method; without, it uses LU, whatever the file's header says.
    """
    kind = "symmetric" if symmetric else "unsymmetric"
    output = _run(solver, [str(matrix_market_path), kind, str(repeats)], threads)
    return Timing(**json.loads(output))


def dgemm_rate(threads: int) -> float:
    """GFLOP/s of a product of order 3000, by the faster of OpenBLAS and MKL."""
    drivers = ["dgemm-openblas"]
    if (DRIVERS / "dgemm-mkl").exists():
        drivers.append("dgemm-mkl")
    return max(float(_run(driver, [], threads)) for driver in drivers)


def _run(driver: str, arguments: list[str], threads: int) -> str:
    program = DRIVERS / driver
    if not program.exists():
        raise PeerError(f"{program} is missing: run {HERE / 'install.sh'}")
    limits = {"OPENBLAS_NUM_THREADS": str(threads), "MKL_NUM_THREADS": str(threads)}
    if driver == "cholmod":
        # Its OpenMP threads and those of OpenBLAS would fight over the same cores.
        limits["OMP_THREAD_LIMIT"] = "1"
    result = subprocess.run(
        [str(program), *arguments],
        env=os.environ | limits,
        capture_output=True,
        text=True,
        check=False,
    )
    if result.returncode != 0:
        reason = result.stderr.strip() or f"exit status {result.returncode}"
        raise PeerError(f"{driver}: {reason}")
    return result.stdout


def main() -> None:
    """Prints the timings of every installed peer on one matrix."""
    parser = argparse.ArgumentParser(description="Time the peers on one matrix.")
    parser.add_argument("matrix", type=Path)
    parser.add_argument("--unsymmetric", action="store_true")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    symmetric = not options.unsymmetric
    solvers = available_solvers(symmetric)
    if not solvers:
        parser.error(f"no peer is installed: run {HERE / 'install.sh'}")
    for solver in solvers:
        timing = time_solver(
            solver, options.matrix, symmetric, options.threads, options.repeats
        )
        print(solver, timing)


if __name__ == "__main__":
    main()
