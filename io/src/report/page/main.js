// Fills the page from its data.

const { summary, curves, measured, picture, tree, warnings } = JSON.parse(byId("data").textContent);
const column = (name) => curves.columns.find((one) => one.name === name)?.values;
const [firstX, firstY] = [curves.columns[curves.x], curves.columns[curves.y]];
const BLUE = "#1f5fa8";
const MEASURED_COLOURS = ["#d9730d", "#2e8b57", "#8e5bb5", "#b5384f", "#7a7a2a", "#2a9bab", "#8a6248", "#66727f"];

// The row of the history that the slider is at, and the functions that show it in each chart.
let currentRow = null;
const markers = {};

function showHeader() {
  document.title = byId("title").textContent = summary.title ?? "Untitled model";
  const isCompleted = summary.status === "completed";
  byId("status").textContent = summary.status === "stopped" ? "stopped early" : summary.status;
  byId("status").classList.toggle("completed", isCompleted);
  const notices = [...(isCompleted && !summary.event_counts.collapse ? [] : [summary.reason]), ...warnings];
  byId("notices").append(...notices.map((text) => html("p", { class: "notice" }, sentence(text))));

  const force = column("force") ?? [];
  const peak = force.reduce((best, value, row) => (Math.abs(value) > Math.abs(force[best]) ? row : best), 0);
  const misfit = measured?.misfits.at(measured.curves.length === 2 ? -1 : 0);
  const figures = [
    ["Peak load", number(force[peak] ?? summary.peak_load, 5), force.length ? `at ${firstX.name} ${number(firstX.values[peak])}` : ""],
    ...(misfit ? [["Peak against measured", percent(misfit.peak_share, 1, "+"), `RMS misfit ${percent(misfit.rms_share)}`]] : []),
    ["Dissipated energy", number(column("dissipated_energy").at(-1)), `of ${number(column("external_work").at(-1))} work`],
    ["Energy imbalance", percent(curves.imbalance_share, 2), "of the largest work"],
    ["Cracks", whole(summary.cracks), ""],
    ["Unknowns", whole(summary.unknowns), picture ? counted(picture.cells, "cell") : ""],
    ["Steps", whole(column("step").at(-1) ?? 0), summary.time_steps ? counted(summary.time_steps, "time step") : ""],
    ["Run time", `${number(summary.seconds.total, 3)} s`, `on ${counted(summary.threads, "thread")}`],
  ];
  const figure = ([name, value, more]) => html("div", {}, html("dt", {}, name), html("dd", {}, value, html("small", {}, more)));
  byId("figures").append(...figures.map(figure));

  const kept = firstX.values.length;
  const thinned = kept < curves.rows ? ` The curves show ${whole(kept)} of the ${whole(curves.rows)} rows of history.csv, peaks included.` : "";
  byId("footer").textContent = `Computed by Snapback ${summary.version}. All values are in the model's own units.${thinned}`;
}

function measuredSeries() {
  const { label, x, curves: all } = measured;
  if (all.length === 2) return [{ name: label, x, y: all[0].values, other: all[1].values, colour: MEASURED_COLOURS[0], width: 0.8 }];
  return all.map(({ name, values }, index) => ({
    name: all.length > 1 ? `${label}: ${name}` : label,
    x,
    y: values,
    colour: MEASURED_COLOURS[index],
    width: 1.3,
    dots: x.length <= 60,
  }));
}

function showLoad() {
  const [x, y] = ["x", "y"].map((id) => curves.columns[byId(id).selectedIndex]);
  const series = measured && x === firstX && y === firstY ? measuredSeries() : [];
  const mark = chart(byId("load"), x.name, y.name, [...series, { name: "computed", x: x.values, y: y.values, colour: BLUE }]);
  markers.load = () => mark(x.values[currentRow], y.values[currentRow]);
  markers.load();
}

function showEnergy() {
  const x = column(curves.clock);
  const [work, stored, kinetic, dissipated, damped] =
    ["external_work", "stored_energy", "kinetic_energy", "dissipated_energy", "damped_energy"].map(column);
  const imbalance = work.map((value, row) => value - stored[row] - kinetic[row] - dissipated[row]);
  const unlessZero = (series) => (series.y?.some(Boolean) ? [series] : []);
  const series = [
    { name: "external work", y: work, colour: "#1c2530", width: 3.5 },
    { name: "stored", y: stored, colour: BLUE },
    ...unlessZero({ name: "kinetic", y: kinetic, colour: "#2e8b57" }),
    { name: "dissipated", y: dissipated, colour: "#cc2c30" },
    ...unlessZero({ name: "of which numerical", y: damped, colour: "#cc2c30", dash: "2 4" }),
    { name: "imbalance", y: imbalance, colour: "#8a94a0", dash: "2 4" },
  ];
  const mark = chart(byId("energy"), curves.clock, "energy", series.map((one) => ({ x, ...one })));
  markers.energy = () => mark(x[currentRow], work[currentRow]);
}

function showMisfit() {
  byId("comparison").hidden = !measured;
  if (!measured) return;
  const names = [...measured.curves.map((curve) => curve.name), "middle of the envelope"];
  setTable(
    "misfit",
    [measured.label, "Measured peak", "Computed peak", "Misfit of the peak", "RMS misfit", `Common range of ${firstX.name}`],
    measured.misfits.map((misfit, index) => [
      names[index],
      number(misfit.measured_peak, 5),
      number(misfit.peak, 5),
      percent(misfit.peak_share, 1, "+"),
      percent(misfit.rms_share),
      misfit.range?.map((end) => number(end)).join(" to ") ?? "none: check the units and signs",
    ]),
  );
  const inside = measured.inside === null ? "" : `The computed curve is inside the envelope over ${percent(measured.inside, 0)} of the common range. `;
  byId("misfit-note").textContent =
    `${inside}Both misfits are shares of the measured peak. For the root mean square (RMS), each curve is read where it first reaches a value of ${firstX.name}.`;
}

function showPicture() {
  const { cracks } = picture ?? {};
  byId("picture").hidden = !picture;
  byId("player").hidden = !cracks?.facets.at(-1) || !curves.rows;
  if (!picture) {
    byId("picture-note").textContent = "There are no fields to draw.";
    return;
  }
  const view = new Picture(byId("picture"), picture);
  const button = (name, onclick) => byId("views").append(Object.assign(html("button", { type: "button" }, name), { onclick }));
  for (const [name, angles] of Object.entries(view.isSolid ? VIEWS : { Fit: VIEWS["x–y"] })) {
    button(name, () => {
      view.reset(angles);
      view.draw();
    });
  }
  if (cracks?.facets.at(-1)) button("Close up", () => view.approachCracks());
  button("+", () => view.magnify(1.5));
  button("−", () => view.magnify(1 / 1.5));
  byId("picture-note").textContent = [
    "The body is undeformed.",
    !cracks ? "No material can crack." : cracks.facets.at(-1) ? "Colour is the jump across the crack, opening and sliding together, on a logarithmic scale." : "No crack has opened.",
    cracks?.is_merged ? "Neighbouring facets are merged, and show their widest jump." : "",
    view.isSolid ? "Drag to turn, and with Shift to move." : "Drag to move.",
  ].join(" ");
  if (byId("player").hidden) view.draw();
  else showPlayer(view, cracks);
}

function showPlayer(view, cracks) {
  const [slider, play, last] = [byId("slider"), byId("play"), cracks.facets.length - 1];
  const ramp = html("i", { style: `background: linear-gradient(to right, ${RAMP.map((colour) => `rgb(${colour})`)})` });
  byId("scale").append(`jump ≤ ${number(cracks.widest / 10 ** cracks.decades, 2)}`, ramp, number(cracks.widest, 2));
  const show = (frame) => {
    slider.value = view.frame = frame;
    currentRow = curves.frame_rows[frame];
    const names = new Set([...(curves.clock === "time" ? ["time"] : []), firstX.name, firstY.name]);
    names.delete("step");
    const values = [...names].map((name) => `${name} ${number(column(name)[currentRow])}`);
    const words = [`Step ${column("step")[currentRow]}`, ...values, counted(cracks.facets[frame], "cracked facet")];
    byId("frame").textContent = words.join(" · ");
    Object.values(markers).forEach((mark) => mark());
    view.draw();
  };
  let timer = null;
  const pause = () => {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  };
  play.onclick = () => {
    if (timer) return pause();
    if (view.frame === last) show(0);
    play.textContent = "Pause";
    timer = setInterval(() => (view.frame < last ? show(view.frame + 1) : pause()), Math.min(400, 6000 / (last + 1)));
  };
  slider.max = last;
  slider.disabled = play.disabled = last === 0;
  slider.oninput = () => {
    pause();
    show(Number(slider.value));
  };
  show(last);
}

function showEvents() {
  const { events, event_counts: counts } = summary;
  if (events.length) setTable("events", ["Step", "Kind", "What happened"], events.map(({ step, kind, message }) => [step, kind, message]));
  const unlisted = Object.entries(counts).flatMap(([kind, count]) => {
    const more = count - events.filter((event) => event.kind === kind).length;
    return more ? [`${whole(more)} more of the kind ${kind}`] : [];
  });
  byId("events-note").textContent = unlisted.length ? `summary.json has ${unlisted.join(" and ")}.` : events.length ? "" : "None.";
}

function showPhases() {
  const { total, ...phases } = summary.seconds;
  phases.other = Math.max(0, Object.values(phases).reduce((rest, seconds) => rest - seconds, total));
  const longest = Math.max(...Object.values(phases));
  const bar = (seconds) => html("div", { class: "bar", style: `width: ${(100 * seconds) / longest}%` });
  const rows = Object.entries(phases).map(([name, seconds]) => [name, bar(seconds), seconds.toFixed(3), percent(seconds / total)]);
  setTable("phases", ["Phase", "", "Seconds", "Share"], rows);
  const effort = [counted(curves.iterations, "iteration"), counted(summary.factorisations, "sparse factorisation")];
  if (summary.krylov_iterations) effort[1] = counted(summary.krylov_iterations, "Krylov iteration");
  if (summary.peak_memory_bytes) effort.push(`${whole(Math.ceil(summary.peak_memory_bytes / 1e6))} MB of memory at most`);
  byId("effort").textContent = sentence(effort.join(", "));
}

for (const id of ["x", "y"]) {
  byId(id).append(...curves.columns.map(({ name }) => html("option", {}, name)));
  byId(id).selectedIndex = curves[id];
  byId(id).onchange = showLoad;
}
showHeader();
showLoad();
showEnergy();
showMisfit();
showStability(tree, summary);
showHinges(picture, summary);
showEvents();
showPhases();
showPicture();
