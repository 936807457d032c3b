// Draws what page.py wrote: the front's points, and the Gantt chart of one plan at a time.
// Users' text only ever goes into textContent, so it stays text.
"use strict";

const byId = (id) => document.getElementById(id);
const front = JSON.parse(byId("front").textContent);
const tableRows = [...document.querySelectorAll("tbody tr")];
const count = front.values.length;

const MARGIN = { left: 76, right: 24, top: 14, bottom: 44 };
const ROW = 26, AXIS = 34; // in pixels, as in the style of #names
const LETTER_PIXELS = 6.5, TICK_PIXELS = 90, MOST_ZOOM = 64, MOST_LARGE_POINTS = 100, MOST_IN_KEY = 24;
const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [230, 210, 30]];
const MINUTE = 60000, HOUR = 60 * MINUTE, DAY = 24 * HOUR;
const DATE_STEPS = [1000, 10000, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR];
// The shown plan follows the pointer. The kept one comes back when the pointer leaves.
const view = { kept: 0, shown: null, across: 0, up: 1, zoom: 1 };
let places = []; // of the points, in pixels

function svg(tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  if (text !== undefined) element.textContent = text;
  return element;
}

const html = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
const figure = (value) => String(Number(value.toPrecision(12)));

function fill(element, children) {
  element.replaceChildren();
  for (const child of children) element.append(child); // a call cannot take very many arguments
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

// The points

function ends(objective) {
  const values = front.values.map((point) => point[objective]);
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

function scale(objective, from, to) {
  const [least, most] = ends(objective), room = 0.04 * (most - least || most || 1);
  const [low, high] = [least - room, most + room];
  return {
    at: (value) => from + ((value - low) / (high - low)) * (to - from),
    ticks: multiples(roundStep(((high - low) * 60) / Math.abs(to - from)), Math.max(0, low), high),
  };
}

function rampColour(share) {
  const place = share * (RAMP.length - 1), first = Math.min(Math.floor(place), RAMP.length - 2);
  return `rgb(${RAMP[first].map((part, k) => part + (place - first) * (RAMP[first + 1][k] - part))})`;
}

// A third objective is the points' colour.
function colouring() {
  if (front.objectives.length === 2) return () => "#2563a8";
  const third = 3 - view.across - view.up, [least, most] = ends(third);
  byId("least").textContent = `${front.objectives[third]}: ${figure(least)}`;
  byId("most").textContent = figure(most);
  return (point) => rampColour((point[third] - least) / (most - least || 1));
}

function drawPoints() {
  const { width, height } = byId("points").getBoundingClientRect();
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const x = scale(view.across, left, right), y = scale(view.up, bottom, top), colour = colouring();
  const title = (objective, transform) =>
    svg("text", { transform, "text-anchor": "middle", "font-size": 13 }, `Expected ${front.objectives[objective]}`);
  places = front.values.map((point) => [x.at(point[view.across]), y.at(point[view.up])]);
  const r = count > MOST_LARGE_POINTS ? 3.2 : 4.5;
  fill(byId("points"), [
    ...x.ticks.flatMap((tick) => [
      svg("line", { class: "grid", x1: x.at(tick), x2: x.at(tick), y1: top, y2: bottom }),
      svg("text", { x: x.at(tick), y: bottom + 15, "text-anchor": "middle" }, figure(tick)),
    ]),
    ...y.ticks.flatMap((tick) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y.at(tick), y2: y.at(tick) }),
      svg("text", { x: left - 6, y: y.at(tick) + 4, "text-anchor": "end" }, figure(tick)),
    ]),
    title(view.across, `translate(${(left + right) / 2} ${height - 8})`),
    title(view.up, `translate(14 ${(top + bottom) / 2}) rotate(-90)`),
    ...places.map(([cx, cy], plan) => svg("circle", { class: "plan", cx, cy, r, fill: colour(front.values[plan]) })),
    svg("circle", { id: "kept", r: 8 }),
    svg("circle", { id: "shown", r: 8 }),
  ]);
}

// The nearest point counts, so that a finger need not hit one.
function nearest(event) {
  const box = byId("points").getBoundingClientRect();
  const distances = places.map(([x, y]) => Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY));
  return distances.reduce((best, distance, plan) => (distance < distances[best] ? plan : best), 0);
}

// The Gantt chart

// UTC stands for the shop's wall clock, in any browser's zone.
const [origin, unit] = front.clock ?? [0, 1];
const dateOf = (time) => new Date(Math.round((origin + time * unit) / 1000) * 1000);
const day = (time) => dateOf(time).toUTCString().slice(0, 11).replace(",", "");
const timeOfDay = (time) => dateOf(time).toISOString().slice(11, front.unit === "seconds" ? 19 : 16);
const when = (time) => (front.clock ? `${day(time)} ${timeOfDay(time)}` : figure(time));
const shade = (job, lightness) => `hsl(${Math.round(210 + job * 137.508) % 360}, 62%, ${lightness + 6 * (job % 3)}%)`;

function timeTicks(width) {
  const [left, right] = front.span, least = ((right - left) * TICK_PIXELS) / width;
  if (!front.clock) return multiples(roundStep(least), left, right).map((time) => [time, "", figure(time)]);
  const steps = DATE_STEPS.filter((step) => step >= (front.unit === "seconds" ? 0 : MINUTE));
  const step = steps.find((step) => step >= least * unit) ?? DAY * roundStep(Math.max(1, (least * unit) / DAY));
  return multiples(step, origin + left * unit, origin + right * unit)
    .map((moment) => (moment - origin) / unit)
    .map((time) => (step < DAY ? [time, day(time), timeOfDay(time)] : [time, "", day(time)]));
}

function* bars(flat) {
  for (let k = 0; k < flat.length; k += 4) yield flat.slice(k, k + 4);
}

function* chartParts(chart, width, height) {
  const [left, right] = front.span, late = new Set(chart.late);
  const x = (time) => ((time - left) / (right - left)) * width, y = (row) => AXIS + row * ROW;
  // Work that takes no time still gets a sliver.
  const box = (start, end) => ({ x: x(start), width: Math.max(1, x(end) - x(start)) });
  const upright = (name, time) => svg("line", { class: name, x1: x(time), x2: x(time), y1: AXIS - 4, y2: height });
  for (const [first, last, start, end] of front.closed) {
    yield svg("rect", { class: "closed", ...box(start, end), y: y(first), height: (last + 1 - first) * ROW });
  }
  for (const [time, above, below] of timeTicks(width)) {
    yield upright("grid", time);
    if (x(time) + Math.max(above.length, below.length) * LETTER_PIXELS > width) continue;
    yield svg("text", { x: x(time) + 2, y: 12 }, above);
    yield svg("text", { x: x(time) + 2, y: 26 }, below);
  }
  // A line parts the machines from the people and tools.
  const parting = y(front.machines);
  if (parting < height) yield svg("line", { class: "rule", x1: 0, x2: width, y1: parting, y2: parting });
  for (const bar of bars(chart.setups)) {
    const [operation, row, start, end] = bar, fill = shade(front.jobOf[operation], 26);
    yield Object.assign(svg("rect", { class: "setup", ...box(start, end), y: y(row) + 9, height: 8, fill }), { bar });
  }
  for (const bar of bars(chart.work)) {
    const [operation, row, start, end] = bar, job = front.jobOf[operation], name = front.shortJobs[job];
    const style = { class: late.has(job) ? "work late" : "work", fill: shade(job, 70) };
    yield Object.assign(svg("rect", { ...style, ...box(start, end), y: y(row) + 3, height: ROW - 6 }), { bar });
    if (name.length * LETTER_PIXELS + 2 < x(end) - x(start)) {
      yield svg("text", { class: "label", x: x((start + end) / 2), y: y(row) + 17, "text-anchor": "middle" }, name);
    }
  }
  if (front.now) yield upright("now", front.now);
}

function drawChart() {
  const chart = front.charts[view.shown];
  const width = byId("scroller").clientWidth * view.zoom, height = AXIS + front.rows.length * ROW;
  byId("chart").setAttribute("width", width);
  byId("chart").setAttribute("height", height);
  fill(byId("chart"), chart ? chartParts(chart, width, height) : []);
  byId("bar").textContent = chart
    ? "Point at a bar for its times."
    : "This front is too large for every plan to have a chart. Try a neighbour, or save this plan and report it.";
  byId("zoom-in").disabled = view.zoom === MOST_ZOOM;
  byId("zoom-out").disabled = view.zoom === 1;
}

function describeBar({ target }) {
  if (!target.bar) return;
  const [operation, row, start, end] = target.bar, what = target.classList.contains("setup") ? "setup of step" : "step";
  const order = front.jobs[front.jobOf[operation]];
  byId("bar").textContent = `${order}, ${what} ${front.steps[operation]}: ${front.rows[row]}, ${when(start)} to ${when(end)}`;
}

function zoom(factor) {
  const scroller = byId("scroller"), middle = scroller.scrollLeft + scroller.clientWidth / 2;
  view.zoom *= factor;
  drawChart();
  scroller.scrollLeft = middle * factor - scroller.clientWidth / 2;
}

// Choosing

function ring(id, plan) {
  byId(id).setAttribute("cx", places[plan][0]);
  byId(id).setAttribute("cy", places[plan][1]);
}

function show(plan) {
  ring("shown", plan);
  if (plan === view.shown) return;
  view.shown = plan;
  const costs = front.objectives.map((name, k) => [`Expected ${name}`, figure(front.values[plan][k])]);
  fill(byId("figures"), [...costs, ...front.figures[plan]].flatMap(([name, text]) => [html("dt", name), html("dd", text)]));
  byId("which").textContent = `Plan ${plan + 1} of ${count}`;
  byId("command").textContent = `fjspf pareto FRONT.json --plan ${plan + 1} PLAN.json`;
  drawChart();
}

function keep(plan) {
  tableRows[view.kept].classList.remove("kept");
  view.kept = Math.max(0, Math.min(count - 1, plan));
  tableRows[view.kept].classList.add("kept");
  byId("slider").value = view.kept + 1;
  byId("previous").disabled = view.kept === 0;
  byId("next").disabled = view.kept === count - 1;
  ring("kept", view.kept);
  show(view.kept);
}

function drawAll() {
  drawPoints();
  view.shown = null;
  keep(view.kept);
}

// An objective that moves to an axis swaps with the one that was there.
function chooseAxis(axis, other) {
  const chosen = byId(axis).selectedIndex;
  if (chosen === view[other]) byId(other).selectedIndex = view[other] = view[axis];
  view[axis] = chosen;
  drawAll();
}

const STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -10, PageUp: 10, Home: -count, End: count };
byId("points").onkeydown = (event) => {
  if (!(event.key in STEPS) || event.altKey) return;
  event.preventDefault();
  keep(view.kept + STEPS[event.key]);
};
byId("points").onpointermove = (event) => show(nearest(event));
byId("points").onpointerleave = () => show(view.kept);
byId("points").onclick = (event) => keep(nearest(event));
byId("slider").max = count;
byId("slider").oninput = ({ target }) => keep(target.value - 1);
byId("previous").onclick = () => keep(view.kept - 1);
byId("next").onclick = () => keep(view.kept + 1);
byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
byId("chart").onpointerover = describeBar;
tableRows.forEach((row, plan) => {
  row.onclick = () => {
    keep(plan);
    byId("top").scrollIntoView();
  };
});
for (const [axis, other] of [["across", "up"], ["up", "across"]]) {
  fill(byId(axis), front.objectives.map((name) => new Option(name)));
  byId(axis).selectedIndex = view[axis];
  byId(axis).onchange = () => chooseAxis(axis, other);
}
byId("axes").hidden = front.objectives.length === 2;
byId("ramp").style.background = `linear-gradient(to right, ${RAMP.map((colour) => `rgb(${colour})`)})`;
fill(byId("names"), front.rows.map((name) => html("div", name)));
// Narrow bars have no room for a name, so a small shop gets a key to its colours.
for (const [job, name] of (front.jobs.length > MOST_IN_KEY ? [] : front.shortJobs).entries()) {
  byId("orders").appendChild(html("span", name)).style.borderColor = shade(job, 70);
}
window.onresize = drawAll;
drawAll();
