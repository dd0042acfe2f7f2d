// The body and its cracks on a canvas, in parallel projection.

const RAMP = [[247, 208, 96], [240, 134, 48], [204, 44, 48], [84, 8, 60]];
const VIEWS = { "3D": [-0.6, 0.42], "x–y": [0, 0], "x–z": [0, Math.PI / 2], "z–y": [Math.PI / 2, 0] };
const UNITS = 65535;

const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

// Packed 16-bit numbers, in groups of `size`.
function unpack(text, size) {
  const view = new DataView(bytes(text).buffer);
  return Array.from({ length: view.byteLength / 2 / size }, (_, group) =>
    Array.from({ length: size }, (_, index) => view.getUint16(2 * (group * size + index), true)));
}

function shadeColour(shade) {
  const place = ((shade - 1) / 254) * (RAMP.length - 1);
  const stop = Math.min(Math.floor(place), RAMP.length - 2);
  return `rgb(${RAMP[stop].map((part, index) => Math.round(part + (RAMP[stop + 1][index] - part) * (place - stop)))})`;
}

// Joins edges into closed loops, which can be filled.
function loops(edges) {
  const around = new Map();
  for (const [from, to] of edges.flatMap(([a, b]) => [[a, b], [b, a]])) {
    if (!around.has(from)) around.set(from, []);
    around.get(from).push(to);
  }
  const found = [];
  for (const [start, exits] of around) {
    while (exits.length) {
      const loop = [start];
      for (let at = start; around.get(at).length; at = loop.at(-1)) {
        const next = around.get(at).pop();
        around.get(next).splice(around.get(next).indexOf(at), 1);
        loop.push(next);
      }
      found.push(loop);
    }
  }
  return found;
}

class Picture {
  constructor(canvas, { bounds, body, cracks }) {
    this.canvas = canvas;
    this.longest = bounds.longest;
    this.extent = bounds.high.map((high, axis) => ((high - bounds.low[axis]) / bounds.longest) * UNITS);
    this.isSolid = this.extent[2] >= 1;
    this.points = unpack(body.points, 3);
    this.outline = loops(unpack(body.outline, 2));
    this.skin = unpack(body.skin, 3);
    this.edges = unpack(body.edges, 2);
    this.members = unpack(body.members, 2);
    const corners = unpack(cracks?.corners ?? "", 3);
    let used = 0;
    this.pieces = unpack(cracks?.sizes ?? "", 1).map(([size]) => corners.slice(used, (used += size)));
    this.shades = bytes(cracks?.shades ?? "");
    this.decades = cracks?.decades;
    this.frame = 0;
    this.reset(VIEWS[this.isSolid ? "3D" : "x–y"]);
    this.listen();
  }

  reset(angles) {
    this.angles = [...angles];
    this.zoom = 1;
    this.shift = [0, 0];
  }

  listen() {
    const canvas = this.canvas;
    canvas.classList.toggle("solid", this.isSolid);
    canvas.onpointermove = (event) => {
      if (!(event.buttons & 1)) return;
      const move = [event.movementX, event.movementY];
      if (this.isSolid && !event.shiftKey) this.angles = this.angles.map((angle, at) => angle + move[at] / 150);
      else this.shift = this.shift.map((shift, at) => shift + move[at]);
      this.draw();
    };
    canvas.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const from = [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
      this.magnify(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 150), from);
    };
    window.addEventListener("resize", () => this.draw());
  }

  // Zooms about a place, given from the middle of the canvas.
  magnify(factor, about = [0, 0]) {
    const zoom = Math.max(1, Math.min(50, this.zoom * factor));
    this.shift = this.shift.map((shift, at) => about[at] + ((shift - about[at]) * zoom) / this.zoom);
    this.zoom = zoom;
    this.draw();
  }

  // Fills the canvas with the cracks that are within a tenth of the widest.
  approachCracks() {
    const last = this.shades.subarray(this.shades.length - this.pieces.length);
    const widest = last.reduce((a, b) => Math.max(a, b), 0);
    const corners = this.pieces.filter((_, index) => last[index] >= widest - 254 / this.decades).flat();
    const places = corners.map(this.project);
    const ranges = [0, 1].map((at) =>
      [Math.min, Math.max].map((pick) => places.reduce((best, place) => pick(best, place[at]), places[0][at])));
    const room = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.shift = this.shift.map((shift, at) => shift + (room[at] - ranges[at][0] - ranges[at][1]) / 2);
    this.magnify(Math.min(...ranges.map(([low, high], at) => (0.65 * room[at]) / (high - low))));
  }

  // To the right, and down.
  turned([x, y, z]) {
    const [yaw, pitch] = this.angles;
    const depth = z * Math.cos(yaw) - x * Math.sin(yaw);
    return [x * Math.cos(yaw) + z * Math.sin(yaw), depth * Math.sin(pitch) - y * Math.cos(pitch)];
  }

  draw() {
    const { canvas, extent } = this;
    const width = canvas.clientWidth;
    const sides = extent.map((length, axis) => this.turned([0, 1, 2].map((at) => (at === axis ? length : 0))));
    const [across, down] = [0, 1].map((at) => sides.reduce((sum, side) => sum + Math.abs(side[at]), 1));
    const height = this.isSolid ? 460 : Math.round(Math.max(160, Math.min(460, ((width - 20) * down) / across + 64)));
    const scale = this.zoom * Math.min((width - 20) / across, (height - 64) / down);
    // Twice the pixels at least, so that it prints sharply.
    const density = Math.max(2, window.devicePixelRatio);
    Object.assign(canvas, { width: width * density, height: height * density });
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    pen.lineJoin = pen.lineCap = "round";
    this.project = (spot) => {
      const [x, y] = this.turned(spot.map((value, axis) => value - extent[axis] / 2));
      return [width / 2 + this.shift[0] + scale * x, height / 2 + this.shift[1] + scale * y];
    };
    this.drawBody(pen, this.points.map(this.project));
    this.drawCracks(pen);
    this.drawKey(pen, width, height, scale);
  }

  drawBody(pen, points) {
    const path = (lines) => {
      const all = new Path2D();
      for (const line of lines) line.forEach((at, index) => all[index ? "lineTo" : "moveTo"](points[at][0], points[at][1]));
      return all;
    };
    // Triangles that all turn one way fill their union.
    const clockwise = ([a, b, c]) => {
      const [p, q, r] = [points[a], points[b], points[c]];
      return (q[0] - p[0]) * (r[1] - p[1]) > (q[1] - p[1]) * (r[0] - p[0]) ? [a, b, c] : [a, c, b];
    };
    Object.assign(pen, { fillStyle: "#edf1f5", strokeStyle: "#66727f", lineWidth: 1 });
    pen.fill(path(this.skin.map(clockwise)));
    pen.fill(path(this.outline), "evenodd");
    pen.stroke(path([...this.outline, ...this.edges]));
    Object.assign(pen, this.members.length > 500 ? { strokeStyle: "#a9b3be", lineWidth: 0.6 } : { lineWidth: 2 });
    pen.stroke(path(this.members));
  }

  drawCracks(pen) {
    const shown = this.pieces.flatMap((corners, index) => {
      const shade = this.shades[this.frame * this.pieces.length + index];
      return shade && corners.length ? [{ shade, corners: corners.map(this.project) }] : [];
    });
    // The widest come last, so that a haze of small cracks does not hide the one that matters.
    shown.sort((a, b) => a.shade - b.shade);
    for (const { shade, corners } of shown) {
      const weight = shade / 255;
      pen.fillStyle = pen.strokeStyle = shadeColour(shade);
      pen.beginPath();
      if (corners.length === 1) pen.arc(corners[0][0], corners[0][1], 2 + 2.5 * weight, 0, 2 * Math.PI);
      else corners.forEach(([x, y]) => pen.lineTo(x, y));
      if (corners.length > 2) pen.closePath();
      pen.globalAlpha = corners.length > 2 ? 0.3 + 0.5 * weight : 1;
      pen.lineWidth = corners.length === 2 ? 1 + 2 * weight ** 2 : 0.6;
      pen.fill();
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }

  // A scale bar, and the directions of the axes.
  drawKey(pen, width, height, scale) {
    const perLength = (scale * UNITS) / this.longest;
    const length = roundStep(50 / perLength);
    Object.assign(pen, { fillStyle: "#5d6875", strokeStyle: "#5d6875", lineWidth: 1, font: "12px sans-serif" });
    pen.textBaseline = "middle";
    pen.fillRect(10, height - 19, length * perLength, 2);
    pen.fillText(number(length), 16 + length * perLength, height - 18);
    if (!this.isSolid) return;
    pen.textAlign = "center";
    [..."xyz"].forEach((name, axis) => {
      const [x, y] = this.turned([0, 1, 2].map((at) => Number(at === axis)));
      if (Math.hypot(x, y) < 0.1) return;
      pen.beginPath();
      pen.moveTo(width - 44, height - 44);
      pen.lineTo(width - 44 + 26 * x, height - 44 + 26 * y);
      pen.stroke();
      pen.fillText(name, width - 44 + 35 * x, height - 44 + 35 * y);
    });
  }
}
