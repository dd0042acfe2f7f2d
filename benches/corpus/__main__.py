"""Runs random fracture models with default settings, and prints how many finish."""

import argparse
import re
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from benches.table.process import WORK, note
from benches.table.product import PROGRAM

from .case import Case, draw, model
from .meshing import write_mesh

GOAL = 0.99
FAULTS = ("stopped", "timed out", "ledger", "locking")


@dataclass(frozen=True)
class Verdict:
    """`fault` is one of `FAULTS`, or empty."""

    case: Case
    seconds: float
    fault: str = ""
    detail: str = ""


def write(case: Case) -> Path:
    folder = WORK / "corpus" / str(case.seed)
    folder.mkdir(parents=True, exist_ok=True)
    if case.uses_gmsh:
        write_mesh(case, folder / "body.msh")
    (folder / "model.toml").write_text(model(case), encoding="utf-8")
    return folder / "model.toml"


def judge(case: Case, path: Path, program: Path, limit: float) -> Verdict:
    command = [str(program), "verify", str(path), "--threads", "1"]
    started = time.perf_counter()
    try:
        run = subprocess.run(
            command, capture_output=True, text=True, timeout=limit, check=False
        )
    except subprocess.TimeoutExpired:
        return Verdict(case, limit, "timed out")
    seconds = time.perf_counter() - started
    if run.returncode == 0:
        return Verdict(case, seconds)
    if run.returncode != 3 or "stopped early" in run.stderr:
        return Verdict(case, seconds, "stopped", " ".join(run.stderr.split())[:400])
    rows = [re.split(r"  +", row) for row in run.stdout.splitlines() if "MISS" in row]
    detail = "; ".join(f"{row[2]} is {row[4]}, not {row[3]}" for row in rows)
    return Verdict(case, seconds, rows[0][-1], detail)


def table(verdicts: list[Verdict]) -> str:
    groups = {
        method: [verdict for verdict in verdicts if verdict.case.method == method]
        for method in sorted({verdict.case.method for verdict in verdicts})
    }
    rows = [["Cells", "Runs", "Pass", *map(str.capitalize, FAULTS), "Seconds"]]
    rows.append(["---"] * len(rows[0]))
    for name, group in (groups | {"All": verdicts}).items():
        counts = Counter(verdict.fault for verdict in group)
        numbers = [len(group), *(counts[fault] for fault in ("", *FAULTS))]
        seconds = sum(verdict.seconds for verdict in group)
        rows.append([name, *map(str, numbers), f"{seconds:.0f}"])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="benches/run-corpus",
        description=__doc__,
        epilog=f"The models stay in target/bench/corpus/SEED. The exit status is 1 if under {GOAL:.0%} pass.",
    )
    add = parser.add_argument
    add("seeds", nargs="*", type=int, metavar="SEED", help="run only these")
    add("--first", type=int, default=1, help="the first seed (default: 1)")
    add("--count", type=int, default=260, help="the number of seeds (default: 260)")
    add("--only", default="", metavar="TEXT", help="such as '3D solid' or 'beam'")
    add("--jobs", type=int, default=2, help="runs at a time (default: 2)")
    add("--limit", type=float, default=300, help="seconds for a run (default: 300)")
    add("--program", type=Path, default=PROGRAM, help="another build of snapback")
    options = parser.parse_args()
    seeds = options.seeds or range(options.first, options.first + options.count)
    cases = [case for case in map(draw, seeds) if options.only in case.describe()]
    if not cases:
        parser.error("no case is selected; check --count and --only")

    verdicts = []
    with ThreadPoolExecutor(options.jobs) as pool:
        pending = [
            pool.submit(judge, case, write(case), options.program, options.limit)
            for case in cases
        ]
        for future in pending:
            verdicts.append(verdict := future.result())
            if verdict.fault:
                case = verdict.case
                note(f"{case.seed}: {case.describe()}: {verdict.fault}")
                note(f"    after {verdict.seconds:.1f} s: {verdict.detail}")
    passed = sum(not verdict.fault for verdict in verdicts) / len(verdicts)
    print(f"{table(verdicts)}\n\n{passed:.1%} pass.")
    return 0 if passed >= GOAL else 1


if __name__ == "__main__":
    sys.exit(main())
