"""Where the benchmark keeps its files, and how it calls other programs."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "bench"
CARGO_TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
THREADS = 2


class Failure(RuntimeError):
    """A figure could not be measured."""


@dataclass(frozen=True)
class Finished:
    """What a program printed, and the wall-clock and processor time from its start to its exit."""

    output: str
    seconds: float
    cpu_seconds: float


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def call(
    command: Sequence[str | Path | int],
    folder: Path = ROOT,
    variables: Mapping[str, str] | None = None,
) -> Finished:
    """Runs a program that must succeed."""
    words = [str(word) for word in command]
    environment = {**os.environ, **(variables or {})}
    started, spent = time.perf_counter(), _cpu_seconds_of_children()
    try:
        result = subprocess.run(
            words,
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
            check=False,
        )
    except OSError as error:
        raise Failure(f"cannot start {words[0]}: {error}") from error
    seconds = time.perf_counter() - started
    if result.returncode != 0:
        last_words = " ".join(
            (result.stderr.strip() or result.stdout).splitlines()[-6:]
        )
        raise Failure(
            f"{Path(words[0]).name} ended with status {result.returncode}: {last_words}"
        )
    return Finished(result.stdout, seconds, _cpu_seconds_of_children() - spent)
