// Line charts in SVG.

const CHART = { width: 560, height: 340, left: 68, right: 26, top: 10, bottom: 44 };

// Round ticks around the values, and the map from a value to a place between `from` and `to`.
function axis(lists, from, to, finest = 0) {
  const values = lists.flat().filter(Number.isFinite);
  let low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  let high = values.reduce((a, b) => Math.max(a, b), low);
  if (high - low <= 1e-12 * Math.abs(high)) [low, high] = [Math.min(low, 0), Math.max(high, 0) || (low ? 0 : 1)];
  const step = roundStep(Math.max(finest, (high - low) / 7));
  // Noise just beyond a tick does not earn another.
  const [first, last] = [Math.floor(low / step + 0.02), Math.ceil(high / step - 0.02)];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step),
    place: (value) => from + ((to - from) * (value / step - first)) / (last - first),
  };
}

// Each series has `x`, `y`, `name` and `colour`, and may have `dash`, `width`, `dots`, or `other` for a band.
// Returns a function that puts the marker on a point.
function chart(host, xName, yName, series) {
  const { width, height, left, right, top, bottom } = CHART;
  const x = axis(series.map((one) => one.x), left, width - right, xName === "step" ? 1 : 0);
  const y = axis(series.flatMap((one) => [one.y, one.other ?? []]), height - bottom, top);
  const points = (xs, ys) =>
    xs.flatMap((value, row) =>
      Number.isFinite(value) && Number.isFinite(ys[row])
        ? [[x.place(value).toFixed(1), y.place(ys[row]).toFixed(1)]]
        : []);
  const rule = (x1, y1, x2, y2, tick) => svg("line", { x1, y1, x2, y2, stroke: tick ? "#e8ecf0" : "#98a2ae" });
  const text = (words, x, y, anchor, more) => svg("text", { x, y, "text-anchor": anchor, ...more }, words);

  const root = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${yName} against ${xName}` });
  for (const tick of x.ticks) {
    const at = x.place(tick);
    root.append(rule(at, top, at, height - bottom, tick), text(number(tick, 11), at, height - bottom + 17, "middle"));
  }
  for (const tick of y.ticks) {
    const at = y.place(tick);
    root.append(rule(left, at, width - right, at, tick), text(number(tick, 11), left - 7, at + 4, "end"));
  }
  root.append(
    text(xName, (left + width - right) / 2, height - 7, "middle", { class: "label" }),
    text(yName, (bottom - top - height) / 2, 12, "middle", { class: "label", transform: "rotate(-90)" }),
  );
  for (const one of series) {
    const line = points(one.x, one.y);
    const pen = { stroke: one.colour, "stroke-width": one.width ?? 2, "stroke-linejoin": "round" };
    root.append(
      one.other
        ? svg("polygon", { ...pen, points: line.concat(points(one.x, one.other).reverse()).join(" "), fill: `${one.colour}40` })
        : svg("polyline", { ...pen, points: line.join(" "), fill: "none", "stroke-dasharray": one.dash ?? "none" }),
    );
    if (one.dots) root.append(...line.map(([cx, cy]) => svg("circle", { cx, cy, r: 2.5, fill: one.colour })));
  }
  const marker = svg("circle", { class: "marker", r: 0, fill: "#fff", stroke: "#1c2530", "stroke-width": 2 });
  root.append(marker);

  const key = (one) => {
    const style = `border-top-color: ${one.colour}; border-top-style: ${one.dash ? "dotted" : "solid"}`;
    return html("span", {}, html("i", { style }), one.name);
  };
  const named = [...new Map(series.map((one) => [one.name, one])).values()];
  host.replaceChildren(root, html("div", { class: "legend" }, ...named.map(key)));
  return (atX, atY) => {
    const [place] = points([atX], [atY]);
    fill(marker, place ? { cx: place[0], cy: place[1], r: 4.5 } : { r: 0 }, []);
  };
}
