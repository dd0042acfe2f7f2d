"""Traces a dome of bars with the arc length of OpenSeesPy, and prints its curve and its processor time as JSON.

python3 benches/peers/opensees_dome.py MODEL.toml SYSTEM LENGTH MOST_STEPS PEAK
"""

import argparse
import json
import time
import tomllib
from pathlib import Path

import openseespy.opensees as ops

# The residual over the largest load, as in Snapback.
TOLERANCE = 1e-6


def main() -> None:
    parser = argparse.ArgumentParser(description="Trace a dome with OpenSeesPy.")
    parser.add_argument("model", type=Path)
    parser.add_argument("system")
    parser.add_argument("length", type=float)
    parser.add_argument("most_steps", type=int)
    parser.add_argument("peak", type=float)
    options = parser.parse_args()
    model = tomllib.loads(options.model.read_text(encoding="utf-8"))
    (apex,) = model["sets"]["apex"]["nodes"]

    started = time.process_time()
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    for node, point in enumerate(model["mesh"]["nodes"], 1):
        ops.node(node, *point)
    for node in model["sets"]["feet"]["nodes"]:
        ops.fix(node, 1, 1, 1)
    ops.uniaxialMaterial("Elastic", 1, float(model["materials"]["steel"]["young"]))
    for bar, ends in enumerate(model["mesh"]["cells"]["bars"]["nodes"], 1):
        ops.element("corotTruss", bar, *ends, float(model["parts"][0]["area"]), 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(apex, 0.0, 0.0, -1.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    words = options.system.split()
    ops.system(*(int(word) if word.isdigit() else word for word in words))
    ops.test("NormUnbalance", TOLERANCE * options.peak, 25)
    ops.algorithm("Newton")
    ops.integrator("ArcLength", options.length, 0.0)
    ops.analysis("Static")

    curve, end = [(0.0, 0.0)], model["stages"][0]["until"]["reaches"]
    while curve[-1][0] < end and len(curve) <= options.most_steps:
        if ops.analyze(1) != 0:
            break
        curve.append((-ops.nodeDisp(apex, 3), ops.getLoadFactor(1)))
        if curve[-1][0] < curve[-2][0]:
            # The apex only sinks on this path, so the steps have turned back along it.
            break
    now = time.process_time()
    print(json.dumps({"seconds": now - started, "curve": curve}))


if __name__ == "__main__":
    main()
