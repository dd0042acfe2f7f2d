"""Writes the meshes in this folder with Gmsh itself (4.15.2): `python generate.py`.

Each has unit cubes at x = 0 (a hexahedron), x = 2 (tetrahedra) and, in the first order, x = 4 (wedges).
"""

import contextlib
import pathlib

import gmsh  # type: ignore[import-untyped]


def cube(x: float, *, quadrangles: bool, layered: bool) -> tuple[int, int, int, int]:
    """Adds a cube, and returns one corner, one edge, its base and itself."""
    geo = gmsh.model.geo
    corner = geo.addPoint(x, 0, 0, 10)
    edge = geo.extrude([(0, corner)], 1, 0, 0, [1])[1]
    base = geo.extrude([edge], 0, 1, 0, [1], recombine=quadrangles)[1]
    solid = geo.extrude([base], 0, 0, 1, [1], recombine=layered)[1]
    return corner, edge[1], base[1], solid[1]


def mesh(order: int, *, serendipity: bool = False) -> None:
    """Meshes the cubes, with groups that overlap, run backwards or have no name."""
    gmsh.clear()
    cubes = [
        cube(0, quadrangles=True, layered=True),
        cube(2, quadrangles=False, layered=False),
    ]
    if order == 1:
        cubes.append(cube(4, quadrangles=False, layered=True))
    gmsh.model.geo.synchronize()
    corners, edges, bases, solids = zip(*cubes)
    gmsh.model.addPhysicalGroup(0, corners, 1, "corners")
    gmsh.model.addPhysicalGroup(1, edges, 7)
    gmsh.model.addPhysicalGroup(2, bases, 1, "bases")
    gmsh.model.addPhysicalGroup(2, [-bases[1]], 2, "reversed base")
    gmsh.model.addPhysicalGroup(3, solids, 1, "body")
    gmsh.model.addPhysicalGroup(3, solids[:1], 2, "béton")
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", serendipity)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(order)


def save(name: str, *, parametric: bool = False) -> None:
    """Writes the mesh in all four formats."""
    gmsh.option.setNumber("Mesh.SaveParametric", parametric)
    for version in (2.2, 4.1):
        for binary, encoding in enumerate(("ascii", "binary")):
            gmsh.option.setNumber("Mesh.MshFileVersion", version)
            gmsh.option.setNumber("Mesh.Binary", binary)
            file = f"{name}-{version}-{encoding}.msh"
            gmsh.write(str(pathlib.Path(__file__).with_name(file)))


def save_for_abaqus(name: str) -> None:
    """Writes the mesh as an input file."""
    # Gmsh copies the path into the heading.
    with contextlib.chdir(pathlib.Path(__file__).parent):
        gmsh.write(f"{name}.inp")


def main() -> None:
    """Writes every mesh."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    mesh(1)
    save("linear")
    save_for_abaqus("linear")
    gmsh.model.mesh.partition(2)
    save("partitioned")
    mesh(2, serendipity=True)
    save("serendipity")
    save_for_abaqus("serendipity")
    mesh(2)
    save("parametric", parametric=True)
    save_for_abaqus("quadratic")
    gmsh.finalize()


if __name__ == "__main__":
    main()
