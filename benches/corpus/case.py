"""One run of the corpus: a specimen with its cells, material and units, all drawn from one seed."""

import json
import math
from dataclasses import dataclass
from random import Random
from typing import Any

from .specimens import KINDS, Box, Specimen

LOAD_DROP = 0.95
LEDGER = 0.03
# In `fracture_energy / strength`. A cohesive hinge of depth d carries ft d² over the square of its opening in that
# unit, so by 50 it has less than 5% of even a very brittle peak. A crack that needs more has locked.
WIDEST_CRACK = 50
# In `fracture_energy` times the ligament: two rival cracks, each half as long again as a straight one.
MOST_WORK = 3
# What the manual says that a lattice takes beside a solid in 3D, since its cracks are rough and wide.
ROUGHNESS = 1.7
# A cell must be well under the characteristic length, as the manual says.
LARGEST_CELL = 0.3
# Across the ligament: half of what the manual asks for.
FEWEST_CELLS = 5

# The dimension, the element and the cells, with their share of the corpus and the range of cells over the depth.
METHODS = (
    ((2, "solid", "triangles"), 32, (10, 50)),
    ((2, "solid", "quadrilaterals"), 16, (10, 40)),
    ((2, "lattice", "triangles"), 20, (10, 30)),
    ((3, "solid", "tetrahedra"), 16, (7, 13)),
    ((3, "solid", "hexahedra"), 8, (7, 14)),
    ((3, "lattice", "tetrahedra"), 8, (5, 8)),
)


@dataclass(frozen=True)
class Case:
    """`depth` is in the model's units; the other lengths are shares of it."""

    seed: int
    kind: str
    specimen: Specimen
    dimension: int
    element: str
    cells: str
    uses_gmsh: bool
    spacing: float
    thickness: float
    depth: float
    brittleness: float
    material: dict[str, Any]

    @property
    def method(self) -> str:
        return f"{self.dimension}D {self.element}, {self.cells}"

    def describe(self) -> str:
        return (
            f"{self.kind}, {self.method}, {1 / self.spacing:.0f} cells deep, "
            f"{self.brittleness:.2f} lch, {self.material['crack']['softening']}"
        )


def _log_uniform(random: Random, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def draw(seed: int) -> Case:
    random, kind = Random(seed), KINDS[seed % len(KINDS)]
    specimen = kind(random)
    weights = [weight for _, weight, _ in METHODS]
    (dimension, element, cells), _, counts = random.choices(METHODS, weights)[0]
    spacing = min(1 / _log_uniform(random, *counts), specimen.neck() / FEWEST_CELLS)
    metre, pascal = random.choice(((1.0, 1.0), (1e3, 1e-6)))
    depth = _log_uniform(random, 0.05, 1.0) * metre
    young = _log_uniform(random, 5e9, 7e10) * pascal
    strength = young * _log_uniform(random, 5e-5, 5e-4)
    brittleness = _log_uniform(random, 0.1, LARGEST_CELL / spacing)
    crack: dict[str, Any] = {
        "softening": random.choice(("exponential", "linear", "bilinear")),
        "strength": strength,
        "fracture_energy": strength**2 / young * depth / brittleness,
    }
    if random.random() < 0.2:
        crack["scatter"] = {"deviation": random.uniform(0.01, 0.1), "seed": seed}
    return Case(
        seed=seed,
        kind=kind.__name__.replace("_", " "),
        specimen=specimen,
        dimension=dimension,
        element=element,
        cells=cells,
        uses_gmsh=cells in ("quadrilaterals", "hexahedra")
        or (element == "solid" and random.random() < 0.5),
        spacing=spacing,
        thickness=random.uniform(0.25, 0.5),
        depth=depth,
        brittleness=brittleness,
        material={
            "law": "elastic",
            "young": young,
            "poisson": random.uniform(0.1, 0.3),
            "crack": crack,
        },
    )


def _box(case: Case, box: Box, through: tuple[float, float]) -> list[list[float]]:
    """In the model's units; in 3D, between these shares of the thickness."""
    return [
        [case.depth * value for value in (*corner, z * case.thickness)][
            : case.dimension
        ]
        for corner, z in zip(box, through, strict=True)
    ]


def _voronoi(case: Case) -> dict[str, Any]:
    specimen = case.specimen
    lines = [_box(case, (point, point), (0, 1)) for point in specimen.points()]
    axis = {"axis": "z"} if case.dimension == 3 else {}
    return {
        "box": _box(case, ((0, 0), (specimen.length, 1)), (0, 1)),
        "spacing": case.spacing * case.depth,
        "seed": case.seed,
        "notches": [{"box": _box(case, box, (-1, 2))} for box in specimen.notches],
        "holes": [
            {"centre": _box(case, (at, at), (0, 0))[0], "radius": radius * case.depth}
            | axis
            for at, radius in specimen.holes
        ],
    } | ({"lines": lines} if axis else {"points": [low for low, _ in lines]})


def _expectations(case: Case) -> list[dict[str, Any]]:
    crack = case.material["crack"]
    energy, area = crack["fracture_energy"], case.thickness * case.depth**2
    is_rough = (case.dimension, case.element) == (3, "lattice")
    work = MOST_WORK * (ROUGHNESS if is_rough else 1) * energy
    return [
        {"ledger": "imbalance", "below": LEDGER, "source": "ledger"},
        {
            "crack_width": "largest",
            "below": WIDEST_CRACK * energy / crack["strength"],
            "source": "locking",
        },
        {
            "last": "external_work",
            "below": work * case.specimen.ligament * area,
            "source": "locking",
        },
    ]


def model(case: Case) -> str:
    """The model file. It names no solver, tolerance, step or tracking."""
    specimen = case.specimen
    places = {
        "support": [support[0] for support in specimen.supports],
        "load": [load[0] for load in specimen.loads],
    }
    sets: dict[str, Any] = {
        f"{name}_{index}": {"box": _box(case, place, (0, 1))}
        for name, boxes in places.items()
        for index, place in enumerate(boxes)
    }
    supports = [
        {"on": f"support_{index}", "fix": fix}
        for index, (_, fix) in enumerate(specimen.supports)
    ]
    part: dict[str, Any] = {"on": "all", "element": case.element, "material": "solid"}
    if case.dimension == 2:
        plane = ("stress", "strain")[case.seed % 2]
        part |= {"plane": plane, "thickness": case.thickness * case.depth}
    else:
        for index, (place, _) in enumerate(specimen.supports):
            sets[f"pin_{index}"] = {"near": _box(case, place, (0, 0))[0]}
            supports.append({"on": f"pin_{index}", "fix": ["uz"]})
    loads = [
        {"on": f"load_{index}", key: value}
        for index, (_, key, value) in enumerate(specimen.loads)
    ]
    _, key, value = specimen.loads[0]
    gauge = {"on": "load_0", "scale": math.copysign(1, value)}
    tables = {
        "title": case.describe(),
        "space": f"{case.dimension}d",
        "mesh": {"file": "body.msh", "scale": case.depth}
        if case.uses_gmsh
        else {"voronoi": _voronoi(case)},
        "sets": sets,
        "materials": {"solid": case.material},
        "parts": [part],
        "supports": supports,
        "monitors": {
            "force": {"reaction": f"u{key[1]}"} | gauge,
            "displacement": {"value": f"u{key[1]}"} | gauge,
        },
        "stages": [{"loads": loads, "until": {"load_drop": LOAD_DROP}}],
        "verify": {"expect": _expectations(case)},
    }
    return "".join(f"{name} = {_toml(table)}\n" for name, table in tables.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{key} = {_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(_toml(item) for item in value)}]"
    return json.dumps(value)
