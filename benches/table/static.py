"""A linear static run of the cube, from the input file to the results on disk, against CalculiX."""

import math
import tomllib
from collections.abc import Iterator

import gmsh  # type: ignore[import-untyped]

from . import product
from .meshes import Mesh, gmsh_session
from .process import THREADS, WORK, Failure, call
from .report import Finding, Phases, Row, at_least, digits

GMSH_HEX8 = 5


def against_calculix(mesh: Mesh) -> Iterator[Finding]:
    """Both write displacements and stresses, and must find the same reaction."""
    ours = product.run(mesh)
    yield Phases(f"{mesh.label}, linear", ours)

    folder = WORK / "results" / f"{mesh.stem}-calculix"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "cube.inp").write_text(
        "\n".join(_input_lines(mesh)) + "\n", encoding="ascii"
    )
    (folder / "cube.dat").unlink(missing_ok=True)
    # OpenBLAS's own threads would compete with those of the solver.
    threads = {"OMP_NUM_THREADS": str(THREADS), "OPENBLAS_NUM_THREADS": "1"}
    seconds = call(["ccx", "cube"], folder, threads).seconds

    # CalculiX exits with 0 after most errors, so its answer is the only sign that it ran.
    try:
        force = float((folder / "cube.dat").read_text(encoding="ascii").split()[-2])
    except (OSError, IndexError, ValueError) as error:
        raise Failure(f"CalculiX wrote no reaction to {folder / 'cube.dat'}") from error
    if not math.isclose(force, ours.history[-1]["force"], rel_tol=1e-5):
        raise Failure(
            f"the reactions differ: CalculiX {force}, Snapback {ours.history[-1]['force']}"
        )
    measure = f"Linear static run, {mesh.label}, {ours.summary['unknowns']:,} unknowns"
    times = f"{digits(ours.seconds)} s", f"CalculiX with SPOOLES {digits(seconds)} s"
    yield Row(measure, *times, seconds / ours.seconds, at_least(3, "times as fast"))


def _input_lines(mesh: Mesh) -> Iterator[str]:
    model = tomllib.loads(mesh.body.model.read_text(encoding="utf-8"))
    path = mesh.path()
    with gmsh_session():
        gmsh.open(str(path))
        nodes, coordinates, _ = gmsh.model.mesh.getNodes()
        cells, corners = gmsh.model.mesh.getElementsByType(GMSH_HEX8)
    points = dict(zip(nodes, coordinates.reshape(-1, 3), strict=True))

    yield "*NODE, NSET=NALL"
    # A field may have 20 characters at most.
    yield from (
        f"{node}, {x:.12g}, {y:.12g}, {z:.12g}" for node, (x, y, z) in points.items()
    )
    yield "*ELEMENT, TYPE=C3D8, ELSET=EALL"
    yield from (
        ", ".join(map(str, (cell, *own)))
        for cell, own in zip(cells, corners.reshape(-1, 8), strict=True)
    )
    for name, rule in model["sets"].items():
        yield f"*NSET, NSET={name.upper()}"
        face = rule["box"][0][0]
        yield from (
            f"{node}," for node, point in points.items() if abs(point[0] - face) < 1e-9
        )
    material = model["materials"]["elastic"]
    yield f"""\
*MATERIAL, NAME=ELASTIC
*ELASTIC
{material["young"]}, {material["poisson"]}
*SOLID SECTION, ELSET=EALL, MATERIAL=ELASTIC
*STEP
*STATIC, SOLVER=SPOOLES
*BOUNDARY
CLAMPED, 1, 3
MOVED, 2, 2, {model["stages"][0]["loads"][0]["uy"]}
*NODE FILE
U
*EL FILE
S
*NODE PRINT, NSET=MOVED, TOTALS=ONLY
RF
*END STEP"""
