"""Pushes a frame over with the fibre beams of OpenSeesPy, and prints its curve and its time as JSON.

python3 benches/peers/opensees_frame.py FRAME.json SYSTEM STEPS

The frame is benches/models/frame.toml as JSON, after any changes. The elements, their integration points and the steel are
those of Snapback. Concrete follows Snapback's curve, but unloads along it too, which only spares the peer work.
"""

import argparse
import json
import math
import time
from itertools import count, pairwise, product
from pathlib import Path
from typing import Any

import openseespy.opensees as ops

Table = dict[str, Any]
Point = tuple[float, float]

# The residual over the weight of one bay, which is looser than Snapback's.
TOLERANCE = 1e-4
LOBATTO = ((0.0, 1 / 6), (0.5, 4 / 6), (1.0, 1 / 6))
TAGS = count(1)


def concrete_curve(law: Table, length: float) -> list[Point]:
    """Strain and stress, with each jump spread over the length."""
    young, limit, hardening = law["young"], law["elastic_limit"], law["hardening"]
    tension, compression = law["tension"], law["compression"]
    stresses = [limit + (compression["strength"] - limit) * i / 8 for i in range(9)]
    rising = [(s * (1 / young + math.log(s / limit) / hardening), s) for s in stresses]
    cracked, crushed = (
        -jump["strength"] / jump["softening_modulus"] / length
        for jump in (tension, compression)
    )
    pressed = [*rising, (crushed, 0.0), (10.0, 0.0)]
    pulled = [(tension["strength"] / young, tension["strength"]), (cracked, 0.0)]
    return [*((-e, -s) for e, s in reversed(pressed)), (0, 0), *pulled, (10.0, 0.0)]


def material(law: Table, length: float) -> int:
    tag = next(TAGS)
    if law["law"] == "concrete-layer":
        strains, stresses = zip(*concrete_curve(law, length), strict=True)
        points = ("-strain", *map(float, strains), "-stress", *map(float, stresses))
        ops.uniaxialMaterial("ElasticMultiLinear", tag, 0.0, *points)
    elif law["law"] == "steel-layer":
        values = (law["young"], law["yield_stress"], law["hardening"], 0)
        ops.uniaxialMaterial("Hardening", tag, *map(float, values))
    else:
        ops.uniaxialMaterial("Elastic", tag, float(law["young"]))
    return tag


def integration(model: Table, name: str, length: float) -> int:
    sections = []
    for _, share in LOBATTO:
        layers = model["sections"][name]["layers"]
        laws = [model["materials"][layer["material"]] for layer in layers]
        tags = [material(law, share * length) for law in laws]
        sections.append(next(TAGS))
        ops.section("Fiber", sections[-1])
        for layer, tag in zip(layers, tags, strict=True):
            if "area" in layer:
                ops.fiber(layer["offset"], 0.0, layer["area"], tag)
            else:
                y, z = layer["depth"] / 2, layer["width"] / 2
                ops.patch("rect", tag, layer["count"], 1, -y, -z, y, z)
    tag, (places, shares) = next(TAGS), zip(*LOBATTO, strict=True)
    ops.beamIntegration("UserDefined", tag, len(LOBATTO), *sections, *places, *shares)
    return tag


def build(model: Table) -> tuple[dict[Point, int], dict[str, list[int]]]:
    """Returns the nodes by their places, and the elements of each set."""
    nodes: dict[Point, int] = {}
    sets: dict[str, list[int]] = {"columns": [], "beams": [], "windward": []}

    def node(at: complex) -> int:
        point = (round(at.real, 9), round(at.imag, 9))
        if point not in nodes:
            nodes[point] = len(nodes) + 1
            ops.node(nodes[point], *point)
        return nodes[point]

    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for part in model["parts"]:
        member = model["mesh"]["members"][part["on"]]
        start, parts = complex(*member["from"]), member["divisions"]
        way = (complex(*member["to"]) - start) / parts
        rule = integration(model, part["section"], abs(way))
        rows = (
            [copy * complex(*row["step"]) for copy in range(row["count"])]
            for row in member["repeat"]
        )
        for shifts in product(*rows):
            first = start + sum(shifts)
            for ends in pairwise(node(first + i * way) for i in range(parts + 1)):
                tag = next(TAGS)
                ops.element("dispBeamColumn", tag, *ends, 1, rule)
                sets[part["on"]].append(tag)
                if first.real == way.real == 0:
                    sets["windward"].append(tag)
    for (_, y), foot in nodes.items():
        if y == 0:
            ops.fix(foot, 1, 1, 1)
    return nodes, sets


def load(pattern: int, elements: list[int], across: float) -> None:
    ops.timeSeries("Linear", pattern)
    ops.pattern("Plain", pattern, pattern)
    ops.eleLoad("-ele", *elements, "-type", "-beamUniform", across)


def main() -> None:
    parser = argparse.ArgumentParser(description="Push a frame over with OpenSeesPy.")
    parser.add_argument("frame", type=Path)
    parser.add_argument("system")
    parser.add_argument("steps", type=int)
    options = parser.parse_args()
    model = json.loads(options.frame.read_text(encoding="utf-8"))
    weight, push = model["stages"]
    dead = float(weight["loads"][0]["line_load"][1])

    started = time.perf_counter()
    nodes, sets = build(model)
    x, height = map(float, model["sets"]["roof"]["near"])
    roof = nodes[x, height]
    # Snapback's monitor leaves out the load on the foot itself.
    exposed = height - min(y for _, y in nodes if y > 0) / 2
    load(1, sets["beams"], dead)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system(options.system)
    ops.test("NormUnbalance", -6 * dead * TOLERANCE, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.5)
    ops.analysis("Static")
    curve: list[Point] = []
    if ops.analyze(2) == 0:
        ops.loadConst("-time", 0.0)
        # The left of a column faces the wind.
        load(2, sets["windward"], -1.0)
        curve.append((ops.nodeDisp(roof, 1), 0.0))
        step = (push["until"]["reaches"] - curve[0][0]) / options.steps
        ops.integrator("DisplacementControl", roof, 1, step)
        while len(curve) <= options.steps and ops.analyze(1) == 0:
            curve.append((ops.nodeDisp(roof, 1), exposed * ops.getLoadFactor(2)))
    print(json.dumps({"seconds": time.perf_counter() - started, "curve": curve}))


if __name__ == "__main__":
    main()
