// The tree of paths, with its critical points and the buckling loads.

function showTree(tree, points) {
  const [x, y] = ["tree-x", "tree-y"].map((id) => byId(id).selectedIndex);
  const lines = tree.stretches.map(({ branch, is_stable: isStable, values }) => ({
    name: `${branch ? "branch" : "primary path"}, ${isStable ? "stable" : "unstable"}`,
    x: values[x],
    y: values[y],
    colour: branch ? "#d9730d" : "#1f5fa8",
    width: isStable ? 3.5 : 1.3,
    dash: isStable ? undefined : "3 3",
  }));
  const read = (point, column) => (column ? point.monitors[column - 1] : point.load_factor);
  const marks = [["limit", "#1c2530"], ["bifurcation", "#cc2c30"]].flatMap(([kind, colour]) => {
    const own = points.filter((point) => point.kind === kind);
    const [xs, ys] = [x, y].map((column) => own.map((point) => read(point, column)));
    return own.length ? [{ name: `${kind} point`, x: xs, y: ys, colour, width: 0, dots: true }] : [];
  });
  chart(byId("tree"), tree.columns[x], tree.columns[y], [...lines.reverse(), ...marks]);
}

function showStability(tree, { critical_points: points, buckling_loads: loads }) {
  byId("paths").hidden = !tree;
  byId("stability").hidden = !tree && !loads.length;
  const rows = [
    ...points.map((point, index) => [index + 1, point.stage, point.kind, point.multiplicity, number(point.load_factor, 7)]),
    ...loads.map((load, index) => [index + 1, load.stage, "buckling estimate", "", number(load.load_factor, 7)]),
  ];
  if (rows.length) setTable("critical", ["Number", "Stage", "Kind", "Multiplicity", "Load factor"], rows);
  byId("critical-note").textContent = rows.length ? "modes.vtkhdf has their modes." : "None.";
  if (!tree) return;
  const displacement = tree.columns.indexOf("displacement");
  for (const [id, first] of [["tree-x", displacement < 0 ? tree.columns.length - 1 : displacement], ["tree-y", 0]]) {
    byId(id).append(...tree.columns.map((name) => html("option", {}, name)));
    byId(id).selectedIndex = first;
    byId(id).onchange = () => showTree(tree, points);
  }
  showTree(tree, points);
}
