"""The findings, and the Markdown that shows them."""

import os
import platform
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .process import THREADS, note
from .product import Run

PHASES = (
    "input",
    "assembly",
    "ordering",
    "factorisation",
    "solve",
    "tracking",
    "output",
)


@dataclass(frozen=True)
class Target:
    """A bound on a ratio, with the words that follow the number."""

    bound: float
    unit: str
    is_upper: bool

    def is_met_by(self, value: float) -> bool:
        return value <= self.bound if self.is_upper else value >= self.bound

    def __str__(self) -> str:
        return f"{'≤' if self.is_upper else '≥'} {self.bound:g}"


def at_least(bound: float, unit: str) -> Target:
    return Target(bound, unit, is_upper=False)


def at_most(bound: float, unit: str) -> Target:
    return Target(bound, unit, is_upper=True)


@dataclass(frozen=True)
class Row:
    """One line of the table: what both sides measured, and the ratio that is held against the target."""

    measure: str
    ours: str
    peer: str
    ratio: float
    target: Target

    def cells(self) -> list[str]:
        verdict = "met" if self.target.is_met_by(self.ratio) else "**not met**"
        result = f"{digits(self.ratio)} {self.target.unit}"
        return [self.measure, self.ours, self.peer, result, str(self.target), verdict]


@dataclass(frozen=True)
class Remark:
    """A line of the table whose two sides cannot be held against each other."""

    measure: str
    ours: str
    peer: str
    caution: str

    def cells(self) -> list[str]:
        return [self.measure, self.ours, self.peer, self.caution, "", ""]


@dataclass(frozen=True)
class Phases:
    """Where the time of a whole run went."""

    name: str
    run: Run

    def cells(self) -> list[str]:
        summary = self.run.summary
        counts = [
            f"{summary[key]:,}"
            for key in ("unknowns", "steps", "iterations", "factorisations")
        ]
        seconds = [summary["seconds"][phase] for phase in PHASES]
        seconds += [self.run.seconds - sum(seconds), self.run.seconds]
        return [
            self.name,
            *counts,
            *(f"{time:.2f}" for time in seconds),
            gigabytes(summary["peak_memory_bytes"]),
        ]


Finding = Row | Remark | Phases


@dataclass
class Report:
    """Findings are shown as they come too, so that an interrupted benchmark loses none."""

    is_quick: bool
    rows: list[list[str]] = field(default_factory=list)
    phases: list[list[str]] = field(default_factory=list)
    failures: int = 0

    def add(self, finding: Finding) -> None:
        lines = self.phases if isinstance(finding, Phases) else self.rows
        lines.append(finding.cells())
        note(_line(finding.cells()))

    def add_failure(self, name: str, reason: str) -> None:
        self.failures += 1
        self.rows.append([name, reason, "", "", "", "**failed**"])
        note(f"{name}: failed: {reason}")

    def markdown(self) -> str:
        parts = [f"On {THREADS} threads of {_machine()}."]
        if self.is_quick:
            parts.append(
                "These are the small models of `--quick`. The targets are meant for the full ones."
            )
        parts.append(
            _table(
                ["Measure", "Snapback", "Against", "Result", "Target", "Verdict"],
                self.rows,
            )
        )
        if self.phases:
            counts = ["Unknowns", "Steps", "Iterations", "Sparse factorisations"]
            times = [phase.capitalize() for phase in (*PHASES, "other", "total")]
            parts += [
                "Whole runs, in seconds by phase:",
                _table(["Run", *counts, *times, "Peak memory"], self.phases),
            ]
        return "\n\n".join(parts)


def digits(value: float) -> str:
    """Three significant digits, and no exponent for large numbers."""
    return f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.3g}"


def gigabytes(count: int) -> str:
    return f"{digits(count / 1e9)} GB"


def _line(cells: Sequence[str]) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _table(headings: list[str], rows: list[list[str]]) -> str:
    return "\n".join([_line(headings), "|" + "---|" * len(headings), *map(_line, rows)])


def _machine() -> str:
    lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
    names = (
        line.split(":", 1)[1].strip() for line in lines if line.startswith("model name")
    )
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return f"{next(names, platform.machine())}, with {os.cpu_count()} cores and {gigabytes(memory)} of memory"
