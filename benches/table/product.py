"""Snapback, called as its users call it."""

import csv
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from .process import CARGO_TARGET, THREADS, WORK, call

PROGRAM = CARGO_TARGET / "release" / "snapback"
REPEATS = 3


class Source(Protocol):
    """A model file with the settings that give it one mesh, and a name for its results."""

    @property
    def model(self) -> Path: ...

    @property
    def stem(self) -> str: ...

    def settings(self) -> tuple[str, ...]: ...


@dataclass(frozen=True)
class Run:
    """A finished run. Its times are measured from outside, from the start of the process to its exit."""

    seconds: float
    cpu_seconds: float
    summary: dict[str, Any]
    history: list[dict[str, float]]


@dataclass(frozen=True)
class Factorisation:
    """The best numeric factorisation of several."""

    seconds: float
    flops: float
    unknowns: int
    residual: float


def run(
    mesh: Source,
    *settings: str,
    name: str = "run",
    flags: tuple[str | Path, ...] = (),
    threads: int = THREADS,
) -> Run:
    """Runs the mesh's model. The results stay in a folder named after the mesh and `name`."""
    folder = WORK / "results" / f"{mesh.stem}-{name}"
    options: list[str | Path | int] = [
        "--out",
        folder,
        "--overwrite",
        "--quiet",
        "--threads",
        threads,
        *flags,
    ]
    finished = call([PROGRAM, "run", *_model(mesh, *settings), *options])
    with (folder / "history.csv").open(newline="", encoding="utf-8") as file:
        history = [
            {column: float(text) for column, text in row.items()}
            for row in csv.DictReader(file)
        ]
    return Run(
        finished.seconds,
        finished.cpu_seconds,
        json.loads((folder / "summary.json").read_text(encoding="utf-8")),
        history,
    )


def factor_bytes(mesh: Source) -> int:
    """The size of the values of the Cholesky factor."""
    return 8 * int(
        json.loads(call([PROGRAM, "check", *_model(mesh), "--json"]).output)[
            "factor_entries"
        ]
    )


@contextmanager
def tangent(mesh: Source) -> Iterator[Path]:
    """The model's first tangent, in a Matrix Market file that is too large to keep."""
    path = WORK / f"{mesh.stem}.mtx"
    try:
        one_step = ("stages.0.until={ steps = 1 }", "output.fields_every=0")
        run(mesh, *one_step, name="tangent", flags=("--dump-tangent", path))
        yield path
    finally:
        path.unlink(missing_ok=True)


def factorise(matrix: Path, symmetric: bool) -> Factorisation:
    kind = [] if symmetric else ["--unsymmetric"]
    finished = call(
        [
            PROGRAM,
            "factor",
            matrix,
            "--json",
            "--threads",
            THREADS,
            "--repeat",
            REPEATS,
            *kind,
        ]
    )
    report = json.loads(finished.output)
    return Factorisation(
        report["seconds"]["factorisation"],
        report["flops"],
        report["unknowns"],
        report["residual"],
    )


def generate(model: Source) -> tuple[int, float]:
    """The nodes of a generated mesh, and the seconds that it takes."""
    finished = call([PROGRAM, "mesh", *_model(model), "--json"])
    return int(json.loads(finished.output)["nodes"]), finished.seconds


def _model(source: Source, *settings: str) -> list[str | Path]:
    changes = (*source.settings(), *settings)
    return [source.model, *(word for change in changes for word in ("--set", change))]
