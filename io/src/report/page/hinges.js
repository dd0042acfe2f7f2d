// A frame with its hinges, numbered in the order in which they opened.

const HINGE_COLOURS = { rotation: "#cc2c30", shear: "#d9730d", axial: "#8e5bb5", crushing: "#66727f", rupture: "#1c2530" };

function drawFrame({ bounds, body }, hinges) {
  const [points, margin] = [unpack(body.points, 3), 30];
  const extent = [0, 1].map((axis) => ((bounds.high[axis] - bounds.low[axis]) / bounds.longest) * UNITS);
  const scale = Math.min(...[500, 380].map((room, axis) => room / Math.max(extent[axis], 1)));
  const height = scale * extent[1] + 2 * margin;
  const project = ([x, y]) => [280 + scale * (x - extent[0] / 2), height - margin - scale * y];
  const strokes = unpack(body.members, 2).map((ends) => `M${ends.map((end) => project(points[end])).join("L")}`);
  const radius = hinges.length > 60 ? 6 : 9;
  const taken = [];
  const marks = hinges.map(({ mode, point }, index) => {
    const at = project([0, 1].map((axis) => ((point[axis] - bounds.low[axis]) / bounds.longest) * UNITS));
    // Hinges that meet at a joint step aside, each on a leader.
    const places = Array.from({ length: 25 }, (_, turn) =>
      [Math.cos, Math.sin].map((wave, axis) => at[axis] + 2.2 * radius * Math.ceil(turn / 8) * wave((turn * Math.PI) / 4 + 0.4)));
    const isFree = ([x, y]) => taken.every((other) => Math.hypot(x - other[0], y - other[1]) >= 2 * radius);
    const [x, y] = places.find(isFree) ?? at;
    taken.push([x, y]);
    const colour = HINGE_COLOURS[mode] ?? "#1c2530";
    return svg("g", {},
      svg("path", { d: `M${at}L${x},${y}`, stroke: colour }),
      svg("circle", { cx: x, cy: y, r: radius, fill: colour }),
      svg("text", { x, y, dy: "0.35em", "text-anchor": "middle", style: `fill: #fff; font-size: ${1.15 * radius}px` }, String(index + 1)));
  });
  const members = svg("path", { d: strokes.join(""), stroke: "#66727f", "stroke-width": 2, "stroke-linecap": "round" });
  return svg("svg", { viewBox: `0 0 560 ${height}`, role: "img", "aria-label": "The frame with its hinges" }, members, ...marks.reverse());
}

function showHinges(picture, { hinges, hinge_count: count }) {
  byId("hinge-picture").hidden = !hinges.length || !picture;
  byId("hinge-log").hidden = !hinges.length;
  if (!hinges.length) return;
  if (picture) byId("hinge-picture").append(drawFrame(picture, hinges));
  const shown = ["force", "displacement"].filter((name) => hinges[0].monitors[name] !== undefined);
  const row = ({ mode, step, point, load_factor: factor, monitors }, index) =>
    [index + 1, mode, `${number(point[0])}, ${number(point[1])}`, step, number(factor), ...shown.map((name) => number(monitors[name]))];
  setTable("hinges", ["Number", "Mode", "At", "Step", "Load factor", ...shown], hinges.map(row));
  byId("hinges-note").textContent = count > hinges.length ? `summary.json has all ${whole(count)}.` : "";
}
