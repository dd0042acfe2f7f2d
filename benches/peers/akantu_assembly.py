"""Times Akantu's assembly of the elastic stiffness on a 3D Gmsh mesh, and prints the best time as JSON.

python3 benches/peers/akantu_assembly.py MESH REPEATS
"""

import argparse
import json
import math
import tempfile
import time
from pathlib import Path

import akantu

MATERIAL = "material elastic [\n  name = body\n  rho = 1\n  E = 1\n  nu = 0.3\n]\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Time Akantu's assembly.")
    parser.add_argument("mesh", type=Path)
    parser.add_argument("repeats", type=int)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        material = Path(folder) / "material.dat"
        material.write_text(MATERIAL, encoding="ascii")
        akantu.parseInput(str(material))
    mesh = akantu.Mesh(3)
    mesh.read(str(options.mesh))
    model = akantu.SolidMechanicsModel(mesh)
    model.initFull(_analysis_method=akantu._static)

    def largest_entry() -> float:
        return float(model.getDOFManager().getMatrix("K").getA().max())

    # The first assembly builds the pattern too, and is not timed.
    model.assembleStiffnessMatrix()
    unit, best = largest_entry(), math.inf
    for young in range(2, 2 + options.repeats):
        # Akantu skips the assembly unless the material has changed.
        model.getMaterial(0).setReal("E", young)
        started = time.perf_counter()
        model.assembleStiffnessMatrix()
        best = min(best, time.perf_counter() - started)
        if not math.isclose(largest_entry(), young * unit):
            raise SystemExit("Akantu did not assemble the matrix again")
    print(
        json.dumps({"seconds": best, "cells": mesh.getNbElement(spatial_dimension=3)})
    )


if __name__ == "__main__":
    main()
