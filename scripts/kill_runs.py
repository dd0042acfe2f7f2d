"""Kills runs at random moments, and checks what they leave and that they resume.

    target/python/bin/python scripts/kill_runs.py target/release/snapback

A kill passes if the history is the start of that of a whole run, if VTK reads the same
fields as from a whole run for all but the steps that were still on their way to the
disk, and if --resume then gives the same bytes. Every other run is killed a second
time, while it resumes.
"""

import argparse
import hashlib
import random
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOHDF import vtkHDFReader

EXAMPLES = {
    "notched-beam": [],
    "lattice-tension": [],
    "kalthoff-solid": ["mesh.voronoi.spacing=5", "output.fields_every=1"],
}
# One step is being written while the next waits for it.
STEPS_IN_FLIGHT = 2


class Failure(Exception):
    """What a killed run got wrong."""


def read_steps(path: Path) -> list[bytes]:
    """A digest of the points and fields of each step, as VTK reads them."""
    if not path.exists():
        return []
    complaints = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    digests = []
    for step in range(reader.GetNumberOfSteps()):
        reader.SetStep(step)
        reader.Update()
        grid = reader.GetOutputDataObject(0)
        digest = hashlib.sha256()
        if grid.GetNumberOfPoints():
            digest.update(grid.GetPoints().GetData())
            for data in (grid.GetPointData(), grid.GetCellData()):
                for index in range(data.GetNumberOfArrays()):
                    digest.update(data.GetArray(index))
        digests.append(digest.digest())
    if complaints.GetOutput():
        raise Failure(f"VTK cannot read {path.name}: {complaints.GetOutput()}")
    return digests


@dataclass
class Case:
    """An example, and what a whole run of it takes and writes."""

    command: list[str]
    whole: Path
    seconds: float
    steps: dict[str, list[bytes]]


def prepare(program: str, name: str, folder: Path) -> Case:
    """Runs an example to its end."""
    subprocess.run([program, "example", name, folder], check=True, capture_output=True)
    command = [program, "run", str(folder / "model.toml"), "--quiet"]
    command += ["--checkpoint-every", "0.02"]
    command += [word for setting in EXAMPLES[name] for word in ("--set", setting)]
    whole, start = folder / "whole", time.monotonic()
    subprocess.run([*command, "--out", whole], check=True, capture_output=True)
    seconds = time.monotonic() - start
    steps = {path.name: read_steps(path) for path in whole.glob("*.vtkhdf")}
    if len(set(steps["results.vtkhdf"])) < len(steps["results.vtkhdf"]) / 2:
        raise Failure("VTK reads the same fields at most steps")
    return Case(command, whole, seconds, steps)


def kill(case: Case, out: Path, delay: float) -> bool:
    """Runs or resumes a case and kills it. Tells whether it was still going."""
    command = [*case.command, "--resume", "--out", str(out)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        time.sleep(delay)
        process.kill()
    if process.returncode > 0:
        raise Failure(f"the run exited with {process.returncode}")
    return process.returncode < 0


def check_remains(case: Case, out: Path) -> None:
    """Checks the files of a killed run against those of the whole one."""
    path = out / "history.csv"
    history = path.read_bytes() if path.exists() else b""
    if not (case.whole / path.name).read_bytes().startswith(history):
        raise Failure("the history is not the start of the whole one")
    rows = history.count(b"\n") - 1
    for name, whole in case.steps.items():
        steps = read_steps(out / name)
        if steps != whole[: len(steps)] or len(steps) < rows - STEPS_IN_FLIGHT:
            raise Failure(f"{name} has wrong or too few steps: {len(steps)} of {rows}")


def check_resume(case: Case, out: Path) -> None:
    """Resumes a run to its end, and compares its files with those of the whole one."""
    command = [*case.command, "--resume", "--out", str(out)]
    resumed = subprocess.run(command, check=False, capture_output=True, text=True)
    if resumed.returncode != 0 or "earlier" in resumed.stderr:
        raise Failure(f"--resume did not go on: {resumed.stderr}")
    for name in ["history.csv", *case.steps]:
        if (out / name).read_bytes() != (case.whole / name).read_bytes():
            raise Failure(f"{name} differs after --resume")


def main() -> None:
    """Kills as many runs as the command line asks for."""
    parser = argparse.ArgumentParser(description="Kill runs, and resume them.")
    parser.add_argument("program", help="the snapback executable")
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    chance, passed = random.Random(arguments.seed), 0
    with tempfile.TemporaryDirectory() as scratch:
        cases = [
            prepare(arguments.program, name, Path(scratch, name)) for name in EXAMPLES
        ]
        out = Path(scratch, "killed")
        for number in range(arguments.kills):
            case = cases[number % len(cases)]
            try:
                while not kill(case, out, chance.uniform(0, case.seconds)):
                    shutil.rmtree(out)
                check_remains(case, out)
                if number % 2:
                    kill(case, out, chance.uniform(0, case.seconds / 4))
                    check_remains(case, out)
                check_resume(case, out)
                passed += 1
            except Failure as failure:
                print(f"kill {number}, of {case.whole.parent.name}: {failure}")
            shutil.rmtree(out, ignore_errors=True)
    print(f"{passed} of {arguments.kills} kills passed")
    sys.exit(passed < arguments.kills)


if __name__ == "__main__":
    main()
