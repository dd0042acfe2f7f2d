"""Gmsh's mesh of a case, in units of its depth."""

from pathlib import Path

import gmsh  # type: ignore[import-untyped]

from .case import Case

# MeshAdapt, Delaunay and frontal.
ALGORITHMS = (1, 5, 6)


def write_mesh(case: Case, path: Path) -> None:
    """Quadrilaterals come mixed with triangles, and hexahedra with wedges."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        for option, value in {
            "General.Terminal": 0,
            "Mesh.Algorithm": ALGORITHMS[case.seed % len(ALGORITHMS)],
            "Mesh.RandomSeed": case.seed,
            "Mesh.MeshSizeMax": case.spacing,
            "Mesh.MeshSizeExtendFromBoundary": 0,
            "Mesh.MinimumCirclePoints": 10,
            "Mesh.RecombineAll": case.cells in ("quadrilaterals", "hexahedra"),
            "Mesh.RecombinationAlgorithm": case.seed // 3 % 2,
        }.items():
            gmsh.option.setNumber(option, value)
        _build(case)
        gmsh.model.mesh.generate(case.dimension)
        gmsh.write(str(path))
    finally:
        gmsh.finalize()


def _build(case: Case) -> None:
    shapes, specimen = gmsh.model.occ, case.specimen
    body = [(2, shapes.addRectangle(0, 0, 0, specimen.length, 1))]
    voids = [
        (2, shapes.addRectangle(x, y, 0, far_x - x, far_y - y))
        for (x, y), (far_x, far_y) in specimen.notches
    ] + [(2, shapes.addDisk(x, y, 0, r, r)) for (x, y), r in specimen.holes]
    if voids:
        body, _ = shapes.cut(body, voids)
    points = [(0, shapes.addPoint(x, y, 0)) for x, y in specimen.points()]
    shapes.fragment(body, points)
    if case.cells == "hexahedra":
        layers = [max(2, round(case.thickness / case.spacing))]
        shapes.extrude(shapes.getEntities(2), 0, 0, case.thickness, layers, [], True)
    elif case.dimension == 3:
        shapes.extrude(shapes.getEntities(2), 0, 0, case.thickness)
    shapes.synchronize()
    cells = [tag for _, tag in gmsh.model.getEntities(case.dimension)]
    gmsh.model.addPhysicalGroup(case.dimension, cells, name="body")
