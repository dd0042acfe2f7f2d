"""Times Snapback beside its peers and prints a Markdown table. Progress goes to standard error."""

import argparse
import subprocess
import sys
import time

from benches.peers.solvers import PeerError

from .plan import plan
from .process import Failure, note
from .report import Report

NAMES = list(plan(quick=False))


def select(patterns: list[str], parser: argparse.ArgumentParser) -> set[str]:
    """The rows that are named in full, or by the part before the hyphen."""
    chosen: set[str] = set()
    for pattern in patterns:
        matches = {name for name in NAMES if pattern in (name, name.split("-")[0])}
        if not matches:
            parser.error(f"there is no row `{pattern}`; use one of {', '.join(NAMES)}")
        chosen |= matches
    return chosen


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="benches/run",
        description=__doc__,
        epilog=f"Rows: {', '.join(NAMES)}. `beam` means both beam rows, and so on. "
        "The exit status is 1 if a row could not be measured; a missed target is no error.",
    )
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help="the rows to run (default: all)"
    )
    parser.add_argument(
        "--without", action="append", default=[], metavar="ROW", help="leave out a row"
    )
    parser.add_argument(
        "--quick", action="store_true", help="small models, to try the command"
    )
    parser.add_argument(
        "--meshes-only", action="store_true", help="make the meshes and time nothing"
    )
    options = parser.parse_args()
    chosen = select(options.rows or NAMES, parser) - select(options.without, parser)
    jobs = {name: job for name, job in plan(options.quick).items() if name in chosen}

    if options.meshes_only:
        for name, job in jobs.items():
            for mesh in job.meshes:
                note(f"{name}: {mesh.path()}")
        return 0

    if (
        subprocess.run(
            ["cargo", "build", "--release", "--locked"], check=False
        ).returncode
        != 0
    ):
        return 1
    report = Report(options.quick)
    for name, job in jobs.items():
        started = time.monotonic()
        note(f"{name}: measuring")
        try:
            for finding in job.measure(*job.meshes):
                report.add(finding)
        except (Failure, PeerError) as failure:
            report.add_failure(name, str(failure))
        note(f"{name}: took {time.monotonic() - started:.0f} s")
    print(report.markdown())
    return 1 if report.failures else 0


if __name__ == "__main__":
    sys.exit(main())
