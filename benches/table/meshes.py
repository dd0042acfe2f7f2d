"""Meshes with a given number of unknowns, made by Gmsh and kept for the next run."""

import hashlib
import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import gmsh  # type: ignore[import-untyped]

from .process import ROOT, WORK, Failure, note

MODELS = ROOT / "benches" / "models"
EXAMPLES = ROOT / "examples"
MOST_ATTEMPTS = 12
# A mesh should be at most this much larger than asked for, and is never smaller.
SURPLUS = 0.08


@dataclass(frozen=True)
class Body:
    """A model file, and the geometry of its mesh, which has the parameter `size`."""

    name: str
    dimension: int
    model: Path
    geometry: Path
    coarse_size: float
    is_grid: bool = False
    parameters: tuple[tuple[str, float], ...] = ()


def _beam(example: str, dimension: int, size: float) -> Body:
    return Body(
        "notched beam",
        dimension,
        EXAMPLES / example / "model.toml",
        EXAMPLES / example / "beam.geo",
        size,
    )


SQUARE = Body(
    "quad4 square", 2, MODELS / "square.toml", MODELS / "square.geo", 0.1, is_grid=True
)
CUBE_HEX8 = Body(
    "hex8 cube", 3, MODELS / "cube.toml", MODELS / "cube.geo", 0.1, is_grid=True
)
CUBE_TET4 = Body(
    "tet4 cube",
    3,
    MODELS / "cube.toml",
    MODELS / "cube.geo",
    0.1,
    parameters=(("tetrahedra", 1),),
)
BEAM_2D = _beam("notched-beam", 2, 4)
BEAM_3D = _beam("notched-beam-3d", 3, 10)


@dataclass(frozen=True)
class Mesh:
    """A body with at least this many unknowns, the held ones included."""

    body: Body
    unknowns: int

    @property
    def label(self) -> str:
        return f"{self.body.dimension}D {self.body.name}"

    @property
    def stem(self) -> str:
        return f"{self.label}-{self.unknowns}".lower().replace(" ", "-")

    @property
    def model(self) -> Path:
        return self.body.model

    def settings(self) -> tuple[str, ...]:
        # A JSON string is a TOML string too.
        return (f"mesh.file={json.dumps(str(self.path()), ensure_ascii=False)}",)

    def path(self) -> Path:
        """The mesh file, which is made if it is missing or its geometry has changed."""
        commands = re.sub(rb"//.*", b"", self.body.geometry.read_bytes()).split()
        digest = hashlib.sha256(b" ".join(commands)).hexdigest()[:8]
        path = WORK / "meshes" / f"{self.stem}-{digest}.msh"
        if not path.exists():
            note(f"meshing the {self.label} with {self.unknowns} unknowns")
            path.parent.mkdir(parents=True, exist_ok=True)
            # An interrupted mesher must not leave half a file under the final name.
            partial = path.with_suffix(".partial.msh")
            self._write(partial)
            partial.replace(path)
        return path

    def _write(self, path: Path) -> None:
        dimension = self.body.dimension
        if self.body.is_grid:
            divisions = math.ceil((self.unknowns / dimension) ** (1 / dimension)) - 1
            with self._meshed(1 / divisions):
                gmsh.write(str(path))
            return
        size = self.body.coarse_size
        for attempt in range(MOST_ATTEMPTS):
            with self._meshed(size) as unknowns:
                # The count jumps with the number of cells on an edge, so it may never come close.
                is_close = unknowns <= self.unknowns * (1 + SURPLUS)
                if unknowns >= self.unknowns and (
                    is_close or attempt >= MOST_ATTEMPTS // 2
                ):
                    gmsh.write(str(path))
                    return
            # Coarse meshes are mostly surface, which makes a long extrapolation miss.
            growth = self.unknowns * (1 + SURPLUS / 2) / unknowns
            size /= (growth if growth < 10 else growth / 5) ** (1 / dimension)
        raise Failure(
            f"found no cell size that gives the {self.label} {self.unknowns} unknowns"
        )

    @contextmanager
    def _meshed(self, size: float) -> Iterator[int]:
        """Holds the mesh of this cell size in Gmsh, and gives its number of unknowns."""
        with gmsh_session():
            for name, value in (("size", size), *self.body.parameters):
                gmsh.parser.setNumber(name, [value])
            gmsh.merge(str(self.body.geometry))
            gmsh.model.mesh.generate(self.body.dimension)
            yield self.body.dimension * int(gmsh.option.getNumber("Mesh.NbNodes"))


@contextmanager
def gmsh_session() -> Iterator[None]:
    """A silent Gmsh that knows nothing of the user's settings."""
    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield
    finally:
        gmsh.finalize()
