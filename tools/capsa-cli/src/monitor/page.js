// Asks the monitor for its state a few times a second, and shows it. Whatever the target has named
// goes into the page as text only.

"use strict";

/**
 * @typedef {{now: number, most: number, capacity: number, refusals: number}} Fill
 * @typedef {{id: number, port: string, size: number, signals: string[]}} Inlet
 * @typedef {{nanos: number, kind: string, from: ?string, to: ?string, text: string}} Row
 * @typedef {{id: number, label: string, name: string, of: string, owner: ?number, isRunning: boolean,
 *   chart: ?number, state: ?string, active: number[], transitions: number[], fill: Fill,
 *   inlets: Inlet[], fields: [string, string][]}} Actor
 * @typedef {{run: number, nanos: number, gaps: number, end: ?string, takesCommands: boolean,
 *   isPaused: boolean, objects: Actor[], pools: {label: string, fill: Fill}[], rows: Row[]}} State
 */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(nanos: number) => string} */
const seconds = (nanos) => (nanos / 1e9).toFixed(3);

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Partial<HTMLElementTagNameMap[T]>} properties
 * @param {(Node | string)[]} children
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Builds an element's children anew, unless what they show is as it was.
 * @type {(element: Element, data: unknown, build: () => Node[]) => void}
 */
function refresh(element, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(element) !== key) {
    shown.set(element, key);
    element.replaceChildren(...build());
  }
}

/**
 * Gives the reason for which it has failed, or nothing.
 * @type {(order: object) => Promise<string>}
 */
async function command(order) {
  const request = fetch("command", { method: "POST", body: JSON.stringify(order) });
  return request.then((response) => response.text(), () => "the monitor has gone");
}

/** @type {(all: Actor[], owner: ?number, depth: number) => Node[]} */
function tree(all, owner, depth) {
  const isKnown = (/** @type {?number} */ id) => all.some((it) => it.id === id);
  return all.filter((it) => (isKnown(it.owner) ? it.owner : null) === owner).flatMap((it) => {
    const properties = { className: it.isRunning ? "item" : "item stopped", href: `#object-${it.id}`, title: it.of };
    const line = make("a", properties, it.name, make("span", { className: "state" }, it.state ?? ""));
    line.style.paddingLeft = `${14 * depth}px`;
    return [line, ...tree(all, it.id, depth + 1)];
  });
}

/** @type {(it: {label: string, fill: Fill}) => Node[]} */
function gauge({ label, fill }) {
  const bars = [make("div", {}), make("div", { className: "now" })];
  [fill.most, fill.now].forEach((count, index) => (bars[index].style.width = `${(100 * count) / fill.capacity}%`));
  const text = `${fill.now}/${fill.capacity}, most ${fill.most}${fill.refusals ? `, refused ${fill.refusals}` : ""}`;
  const counts = make("small", { className: fill.refusals ? "bad" : "" }, text);
  return [make("div", { className: "item" }, label, counts), make("div", { className: "bar" }, ...bars)];
}

/** @type {(row: Row, lanes: string[]) => Node} */
function sequenceRow({ nanos, kind, from, to, text }, lanes) {
  const place = (/** @type {string} */ lane) => (100 * (lanes.indexOf(lane) + 0.5)) / lanes.length;
  const mark = make("div", { className: `aside ${kind}` }, text);
  if (from !== null && to !== null && from !== to) {
    mark.className = `arrow ${kind}${place(to) < place(from) ? " back" : ""}`;
    mark.style.left = `${Math.min(place(from), place(to))}%`;
    mark.style.width = `${Math.abs(place(from) - place(to))}%`;
  } else if (from !== null) {
    mark.className = `remark ${kind}`;
    mark.style.left = `${place(from)}%`;
  }
  return make("div", { className: "row" }, make("time", {}, seconds(nanos)), make("div", { className: "lanes" }, mark));
}

/** @type {(label: string, verb: string, inputs: Node[], order: () => object) => Node[]} */
function form(label, verb, inputs, order) {
  const result = make("output", {});
  const element = make("form", {}, make("label", {}, label), ...inputs, make("button", {}, verb));
  element.onsubmit = async (event) => {
    event.preventDefault();
    result.value = await command(order());
  };
  return [element, result];
}

/** @type {(inlet: Inlet) => Node[]} */
function inletForm({ id, port, size, signals }) {
  const signal = make("input", { name: "signal", placeholder: "signal" });
  const payload = make("input", { name: "payload", placeholder: "JSON" });
  const index = make("input", { type: "number", value: "0", min: "0", max: `${size - 1}`, hidden: size === 1 });
  const choices = make("datalist", { id: `signals-${id}` }, ...signals.map((value) => make("option", { value })));
  signal.setAttribute("list", choices.id);
  return form(port || "mailbox", "Inject", [index, signal, choices, payload], () => (
    { action: "inject", inlet: id, index: Number(index.value), signal: signal.value, payload: payload.value }
  ));
}

/** @type {(object: number, field: string) => Node[]} */
function fieldForm(object, field) {
  const input = make("input", { name: field, className: "field" });
  input.oninput = () => input.classList.add("edited");
  input.onkeydown = (event) => event.key === "Escape" && input.classList.remove("edited");
  return form(field, "Set", [input], () => {
    input.classList.remove("edited");
    return { action: "write", object, field, value: input.value };
  });
}

/** @type {(it: Actor, state: State) => void} */
function updateCard(it, { run, takesCommands }) {
  const id = `object-${it.id}`;
  const card = document.getElementById(id) ?? make("article", { id }, make("h3", {}), make("div", {}), make("div", {}));
  const [title, picture, forms] = Array.from(card.children);
  if (!card.isConnected) byId("cards").append(card);
  card.hidden = it.chart === null && !it.inlets.length && !it.fields.length;
  refresh(title, [it.label, it.of], () => [new Text(it.label), make("small", {}, it.label === it.of ? "" : it.of)]);
  refresh(picture, [run, it.chart], () => {
    const draw = (/** @type {string} */ text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    if (it.chart !== null) {
      fetch(`chart/${it.chart}`).then((response) => response.text()).then((text) => picture.replaceChildren(draw(text)));
    }
    return [];
  });
  for (const [kind, lit] of Object.entries({ vertex: it.active, transition: it.transitions })) {
    picture.querySelectorAll(`[data-${kind}]`).forEach((element) => {
      element.classList.toggle("lit", lit.includes(Number(element.getAttribute(`data-${kind}`))));
    });
  }
  const names = it.fields.map(([name]) => name);
  refresh(forms, [takesCommands, it.inlets, names], () => (
    takesCommands ? [...it.inlets.flatMap(inletForm), ...names.flatMap((name) => fieldForm(it.id, name))] : []
  ));
  forms.querySelectorAll("input.field").forEach((element, index) => {
    const input = /** @type {HTMLInputElement} */ (element);
    if (!input.classList.contains("edited") && input.value !== it.fields[index][1]) input.value = it.fields[index][1];
  });
}

/** @type {(state: State) => void} */
function show(state) {
  const { objects, pools, rows } = state;
  const mode = state.end ?? (state.isPaused ? "paused" : objects.length ? "running" : "waiting for the target");
  byId("status").textContent = `${seconds(state.nanos)} s · ${mode}${state.gaps ? ` · gaps: ${state.gaps}` : ""}`;
  byId("controls").hidden = !state.takesCommands;
  byId("pause").toggleAttribute("disabled", state.isPaused);
  byId("resume").toggleAttribute("disabled", !state.isPaused);

  refresh(byId("tree"), objects.map((it) => [it.label, it.owner, it.state, it.isRunning]), () => tree(objects, null, 0));
  const fills = [...objects, ...pools].filter((it) => it.fill.capacity).map(({ label, fill }) => ({ label, fill }));
  refresh(byId("fills"), fills, () => fills.flatMap(gauge));
  refresh(byId("cards"), state.run, () => []);
  objects.forEach((it) => updateCard(it, state));

  const lanes = [...new Set(rows.flatMap((row) => [row.from ?? [], row.to ?? []].flat()))].sort();
  byId("sequence").style.setProperty("--lanes", `${lanes.length}`);
  refresh(byId("lifelines"), lanes, () => lanes.map((lane) => make("span", { title: lane }, lane)));
  refresh(byId("sequence"), rows, () => rows.map((row) => sequenceRow(row, lanes)).reverse());
}

/** @type {(count: number) => Promise<void>} */
async function poll(count) {
  /** @type {?State} */
  const state = await fetch("state").then((response) => response.json()).catch(() => null);
  setTimeout(poll, 150, count + 1);
  if (state === null) {
    byId("status").textContent = "the monitor has gone";
    return;
  }
  if (state.takesCommands && count % 3 === 0) command({ action: "read" });
  show(state);
}

for (const action of ["pause", "step", "resume"]) {
  byId(action).onclick = () => command({ action });
}
poll(0);
