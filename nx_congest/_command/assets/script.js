"use strict";
// The map and the tables. Names come from the data, and only ever become text nodes.

const data = JSON.parse(document.getElementById("data").textContent, (key, value) =>
  value === "inf" && key !== "name" ? Infinity : value,
);
const byId = (id) => document.getElementById(id);
const ROWS_AT_A_TIME = 100;
const MOST_LABELS = 60;
let chosen = null;

function element(tag, text, attributes = {}) {
  const made = document.createElement(tag);
  if (text !== undefined) made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function shape(tag, attributes) {
  const made = document.createElementNS(byId("map").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const fine = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const number = (value) => (Math.abs(value) >= 1000 ? whole : fine).format(value);
const percent = (ratio) => (ratio > 1 && ratio < 1.005 ? (100 * ratio).toFixed(1) : whole.format(100 * ratio)) + "%";
const isOver = (utilization) => utilization > data.limit * (1 + 1e-9);
const overText = data.limit === 1 ? "over capacity" : `above ${fine.format(100 * data.limit)}% of capacity`;

// The map. It is drawn in the data's units, and zooms by its viewBox. Marks and labels keep their size in pixels.

const map = byId("map");
const layers = {};
const view = { x: 0, y: 0, scale: 1 };
let pins = []; // Each is a shape with the point that it sticks to.
let labelled = [];

const curves = (() => {
  const seen = new Map();
  return data.links.map(([u, v]) => {
    const [a, b] = [data.nodes[Math.min(u, v)], data.nodes[Math.max(u, v)]];
    const pair = `${Math.min(u, v)} ${Math.max(u, v)}`;
    const earlier = seen.get(pair) ?? 0;
    seen.set(pair, earlier + 1);
    const bend = 0.18 * Math.ceil(earlier / 2) * (earlier % 2 ? 1 : -1); // Parallel links go to either side in turn.
    const [x, y] = [(a.x + b.x) / 2, (a.y + b.y) / 2];
    const [dx, dy] = [bend * (a.y - b.y), bend * (b.x - a.x)];
    return { path: `M${a.x} ${a.y}Q${x + dx} ${y + dy} ${b.x} ${b.y}`, middle: { x: x + dx / 2, y: y + dy / 2 } };
  });
})();

const MARKS = {
  cross: "M-6-6L6 6M-6 6L6-6",
  stranded: "M0-7L7 0L0 7L-7 0Z",
  "single-node": "M-4-4H4V4H-4Z",
};

function lines(links, style) {
  return shape("path", { class: style, d: [...links].map((link) => curves[link].path).join("") });
}

function drawMap() {
  for (const name of ["links", "marked", "nodes", "hits", "labels", "pins"]) layers[name] = map.appendChild(shape("g", {}));
  map.classList.toggle("many", data.nodes.length > 200);
  layers.links.append(lines(data.links.keys(), "link"));
  layers.nodes.append(shape("path", { class: "node", d: data.nodes.map(({ x, y }) => `M${x} ${y}h0`).join("") }));
  const failureOfLink = new Map();
  data.failures.forEach((failure, at) => {
    for (const link of failure.links) {
      if (!failureOfLink.has(link) || failure.links.length === 1) failureOfLink.set(link, at);
    }
  });
  for (const [link, at] of failureOfLink) {
    const hit = layers.hits.appendChild(lines([link], "hit"));
    hit.dataset.failure = at;
    hit.appendChild(shape("title", {})).textContent = data.failures[at].name;
  }
}

function fit() {
  const { width, height } = map.getBoundingClientRect();
  const [right, bottom] = ["x", "y"].map((axis) => data.nodes.reduce((most, node) => Math.max(most, node[axis]), 1));
  Object.assign(view, { x: right / 2, y: bottom / 2, scale: Math.max(right / (width - 110), bottom / (height - 50), 0.01) });
  showView();
}

function zoom(factor, pixelX = 0, pixelY = 0) {
  const scale = Math.min(Math.max(view.scale / factor, 0.002), 50);
  view.x += pixelX * (view.scale - scale);
  view.y += pixelY * (view.scale - scale);
  view.scale = scale;
  showView();
}

function pan(pixelX, pixelY) {
  view.x += pixelX * view.scale;
  view.y += pixelY * view.scale;
  showView();
}

function showView() {
  const { width, height } = map.getBoundingClientRect();
  const [left, top] = [view.x - (width * view.scale) / 2, view.y - (height * view.scale) / 2];
  map.setAttribute("viewBox", `${left} ${top} ${width * view.scale} ${height * view.scale}`);
  const stick = (pin, { x, y }) => pin.setAttribute("transform", `translate(${x} ${y}) scale(${view.scale})`);
  for (const [pin, point] of pins) stick(pin, point);

  // The marked nodes are named first, and all others too once few are in view. No label may cover an earlier one.
  const pixels = (node) => [(node.x - left) / view.scale, (node.y - top) / view.scale];
  const isInView = (node) => pixels(node).every((at, axis) => at >= 0 && at <= [width, height][axis]);
  const inView = data.nodes.filter(isInView);
  const candidates = new Set([...labelled.filter(isInView), ...(inView.length <= MOST_LABELS ? inView : [])]);
  const boxes = [];
  layers.labels.replaceChildren();
  for (const node of candidates) {
    const name = node.name.length > 24 ? node.name.slice(0, 23) + "…" : node.name;
    const [[x, y], size] = [pixels(node), 7.2 * name.length];
    const isFree = ([dx, dy]) =>
      x + dx > 0 && x + dx + size < width &&
      boxes.every((box) => x + dx > box.x + box.size || x + dx + size < box.x || Math.abs(y + dy - box.y) > 12);
    const place = [[8, -6], [-8 - size, -6], [8, 14], [-8 - size, 14]].find(isFree);
    if (place && boxes.length < MOST_LABELS) {
      boxes.push({ x: x + place[0], y: y + place[1], size });
      const label = layers.labels.appendChild(shape("text", { x: place[0], y: place[1] }));
      label.textContent = name;
      stick(label, node);
    }
  }
}

/** Show layers of links and of points, each as [style, members, words for the legend], and name these nodes. */
function mark(linkLayers, pointLayers, named) {
  const isUsed = ([, members]) => members.length;
  layers.marked.replaceChildren(...linkLayers.filter(isUsed).map(([style, links]) => lines(new Set(links), style)));
  pins = pointLayers.flatMap(([style, points]) => points.map((point) => [shape("path", { class: style, d: MARKS[style] }), point]));
  layers.pins.replaceChildren(...pins.map(([pin]) => pin));
  labelled = named.map((node) => data.nodes[node]);
  const rows = [...linkLayers, ...pointLayers].filter(isUsed).filter(([, , words]) => words);
  byId("legend").replaceChildren(
    ...rows.map(([style, , words]) => {
      const sample = shape("svg", { viewBox: "-15 -8 30 16", "aria-hidden": true });
      sample.append(shape("path", { class: style, d: MARKS[style] ?? "M-12 0H12" }));
      const row = element("li");
      row.append(sample, words);
      return row;
    }),
  );
  showView();
}

const endsOf = (links) => links.flatMap((link) => data.links[link]);

function markWorstCases() {
  const over = data.arcs.filter((arc) => arc.isOver).map((arc) => arc.link);
  const singles = data.failures.filter((failure) => failure.isSinglePoint);
  const [links, nodes] = ["links", "nodes"].map((part) => singles.flatMap((failure) => failure[part]));
  mark(
    [["over", over, `${overText} in its worst case`], ["single", links, "single point of failure"]],
    [["single-node", nodes.map((node) => data.nodes[node]), "node that is a single point of failure"]],
    [...endsOf(over.slice(0, 10)), ...nodes.slice(0, 5), ...endsOf(links.slice(0, 5))],
  );
}

function markFailure(failure) {
  const busiest = failure.busiest === null ? [] : [[failure.busiest, failure.load, isOver(failure.utilization)]];
  const changes = failure.details?.changes ?? busiest;
  const linksWith = (wanted) => changes.filter(([, , over]) => over === wanted).map(([arc]) => data.arcs[arc].link);
  const stranded = (failure.details?.stranded ?? []).filter((node) => !failure.nodes.includes(node));
  const crosses = [...failure.links.map((link) => curves[link].middle), ...failure.nodes.map((node) => data.nodes[node])];
  mark(
    [
      ["gain", linksWith(false), failure.details ? "gains traffic" : "busiest link"],
      ["over", linksWith(true), overText],
      ["failed", failure.links],
    ],
    [["stranded", stranded.map((node) => data.nodes[node]), "cut off"], ["cross", crosses, "failed"]],
    [...failure.nodes, ...endsOf(failure.links), ...stranded.slice(0, 15), ...endsOf(linksWith(true).slice(0, 10))],
  );
}

function listenOnMap() {
  let drag = null;
  map.addEventListener("pointerdown", (event) => {
    drag = { x: event.clientX, y: event.clientY, hasMoved: false };
  });
  window.addEventListener("pointermove", (event) => {
    if (drag && event.buttons && (drag.hasMoved || Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > 4)) {
      pan(drag.x - event.clientX, drag.y - event.clientY);
      drag = { x: event.clientX, y: event.clientY, hasMoved: true };
    }
  });
  window.addEventListener("click", (event) => {
    const at = event.target.classList?.contains("hit") ? event.target.dataset.failure : undefined;
    if (at !== undefined && !drag?.hasMoved) choose(Number(at));
    drag = null;
  });
  map.addEventListener("wheel", (event) => {
    const box = map.getBoundingClientRect();
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2);
  }, { passive: false });
  const keys = {
    ArrowLeft: () => pan(-60, 0),
    ArrowRight: () => pan(60, 0),
    ArrowUp: () => pan(0, -60),
    ArrowDown: () => pan(0, 60),
    "+": () => zoom(1.5),
    "=": () => zoom(1.5),
    "-": () => zoom(1 / 1.5),
  };
  map.addEventListener("keydown", (event) => {
    if (event.key in keys && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      keys[event.key]();
    }
  });
  byId("zoom-in").addEventListener("click", keys["+"]);
  byId("zoom-out").addEventListener("click", keys["-"]);
  byId("zoom-fit").addEventListener("click", fit);
  window.addEventListener("resize", showView);
}

// The tables. A column has a title and a value for each row. It may have a format, which makes it one of numbers,
// a test for values that are too high, and the failure that its cell chooses.

function cell(column, row) {
  const value = column.value(row);
  const text = value === null ? "" : column.format ? column.format(value) : value;
  const failure = column.failure?.(row) ?? null;
  const made = element("td", failure === null ? text : undefined);
  made.classList.toggle("number", Boolean(column.format));
  made.classList.toggle("is-over", Boolean(column.isOver?.(row)));
  if (failure !== null) made.append(element("button", text, { type: "button", "data-failure": failure }));
  return made;
}

function drawTable(container, title, rows, columns, canFilter) {
  columns = columns.filter((column) => data.hasUtilization || !column.needsUtilization);
  const [bar, scroll, table] = [element("div", undefined, { class: "bar" }), element("div", undefined, { class: "scroll" }), element("table")];
  const [head, body] = [table.createTHead().insertRow(), table.createTBody()];
  const more = element("button", undefined, { type: "button", class: "more" });
  const filter = element("input", undefined, { type: "search", placeholder: "Filter by name", "aria-label": `Filter ${title}` });
  let [sorted, shown] = [rows, rows];

  function addRows() {
    for (const row of shown.slice(body.rows.length, body.rows.length + ROWS_AT_A_TIME)) {
      body.insertRow().append(...columns.map((column) => cell(column, row)));
    }
    more.hidden = body.rows.length === shown.length;
    more.textContent = `Show more (${whole.format(shown.length - body.rows.length)} left)`;
    highlightChosen();
  }

  function refill() {
    const wanted = filter.value.trim().toLowerCase();
    shown = wanted ? sorted.filter((row) => columns[0].value(row).toLowerCase().includes(wanted)) : sorted;
    body.replaceChildren();
    addRows();
  }

  for (const column of columns) {
    const heading = head.appendChild(element("th", undefined, { scope: "col", class: column.format ? "number" : "" }));
    heading.append(element("button", column.title, { type: "button" }));
    heading.addEventListener("click", () => {
      const before = heading.getAttribute("aria-sort");
      const isFalling = before ? before === "ascending" : Boolean(column.format);
      for (const other of head.children) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", isFalling ? "descending" : "ascending");
      const compare = column.format ? (a, b) => (a > b) - (a < b) : new Intl.Collator("en", { numeric: true }).compare;
      sorted = [...rows].sort((a, b) => (isFalling ? -1 : 1) * compare(column.value(a) ?? "", column.value(b) ?? ""));
      refill();
    });
  }
  body.addEventListener("click", (event) => {
    const button = event.target.closest("[data-failure]") ?? event.target.closest("tr")?.cells[0].querySelector("[data-failure]");
    if (button) choose(Number(button.dataset.failure));
  });
  more.addEventListener("click", addRows);
  filter.addEventListener("input", refill);
  table.setAttribute("aria-label", title);
  scroll.tabIndex = 0;
  bar.append(element("h2", title), ...(canFilter ? [filter] : []));
  scroll.append(table, more);
  container.replaceChildren(bar, scroll);
  addRows();
}

function highlightChosen() {
  for (const row of byId("failures").querySelectorAll("tbody tr")) {
    row.setAttribute("aria-current", row.querySelector("[data-failure]").dataset.failure === String(chosen));
  }
}

function drawOverview() {
  data.failures.forEach((failure, at) => (failure.at = at));
  drawTable(byId("failures"), "Failures, worst first", data.failures, [
    { title: "Failure", value: (row) => row.name, failure: (row) => row.at },
    { title: "Cut off", value: (row) => row.others_cut_off, format: number, isOver: (row) => row.isSinglePoint },
    ...(data.failures.some((row) => row.own_cut_off) ? [{ title: "Own traffic", value: (row) => row.own_cut_off, format: number }] : []),
    { title: "Busiest link", value: (row) => data.arcs[row.busiest]?.name ?? null },
    { title: "Load", value: (row) => row.load, format: number },
    { title: "Utilization", value: (row) => row.utilization, format: percent, isOver: (row) => isOver(row.utilization), needsUtilization: true },
    { title: "Added length", value: (row) => row.added, format: number },
  ], true);
  drawTable(byId("links"), "Links, by their worst case", data.arcs, [
    { title: "Link", value: (row) => row.name },
    { title: "Capacity", value: (row) => row.capacity, format: number, needsUtilization: true },
    { title: "Normal load", value: (row) => row.normal, format: number },
    { title: "Worst load", value: (row) => row.worst, format: number },
    { title: "Utilization", value: (row) => row.utilization, format: percent, isOver: (row) => row.isOver, needsUtilization: true },
    { title: "Caused by", value: (row) => data.failures[row.cause]?.name ?? null, failure: (row) => row.cause },
  ], true);
}

function summarize(failure) {
  const sentences = [`If ${failure.name} fails,`];
  const [amount, whose] = [failure.others_cut_off, failure.own_cut_off ? " between other nodes" : ""];
  sentences.push(amount ? `a demand of ${number(amount)}${whose} is cut off.` : `no demand${whose} is cut off.`);
  if (failure.own_cut_off) sentences.push(`Its own traffic, of ${number(failure.own_cut_off)}, is lost.`);
  if (failure.busiest !== null) {
    const level = data.hasUtilization ? `at ${percent(failure.utilization)}` : `with a load of ${number(failure.load)}`;
    sentences.push(`The busiest link is then ${data.arcs[failure.busiest].name}, ${level}${failure.under}.`);
  }
  if (!failure.details) sentences.push("This file keeps further details only for the worst failures.");
  return sentences.join(" ");
}

function drawDetails(failure) {
  const { changes = [], changeCount, lost = [], lostCount } = failure.details ?? {};
  const counted = (rows, count) => (rows.length < count ? `the top ${rows.length} of ${whole.format(count)}` : count);
  byId("summary").textContent = summarize(failure);
  byId("changes").replaceChildren();
  byId("lost").replaceChildren();
  if (changes.length) {
    const utilization = ([arc, load]) => load && load / data.arcs[arc].capacity;
    const title = data.hasUtilization ? `Links that gain traffic or are ${overText}` : "Links that gain traffic";
    drawTable(byId("changes"), `${title} (${counted(changes, changeCount)})`, changes, [
      { title: "Link", value: ([arc]) => data.arcs[arc].name },
      { title: "Load before", value: ([, , , before]) => before, format: number },
      { title: "Load after", value: ([, load]) => load, format: number },
      { title: "Utilization", value: utilization, format: percent, isOver: ([, , over]) => over, needsUtilization: true },
    ]);
  }
  if (lost.length) {
    drawTable(byId("lost"), `Demands that are cut off (${counted(lost, lostCount)})`, lost, [
      { title: "From", value: ([source]) => data.nodes[source].name },
      { title: "To", value: ([, target]) => data.nodes[target].name },
      { title: "Amount", value: ([, , amount]) => amount, format: number },
    ]);
  }
}

/** Show the failure with this number, or with null the worst cases of all. */
function choose(at) {
  const failure = data.failures[at];
  chosen = at;
  byId("view-title").textContent = failure ? `Without ${failure.name}` : "Worst cases. Choose a failure to see what it does.";
  byId("clear").hidden = byId("details").hidden = !failure;
  highlightChosen();
  if (failure) {
    drawDetails(failure);
    markFailure(failure);
  } else {
    markWorstCases();
  }
}

drawMap();
listenOnMap();
drawOverview();
choose(null);
fit();
byId("clear").addEventListener("click", () => {
  choose(null);
  map.focus();
});
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
