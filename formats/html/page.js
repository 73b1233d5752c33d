// The search, the treemap and the sorting of tables. Names reach the page only as text nodes.
"use strict";

const searchBox = document.getElementById("search");
const sumOf = (items, figure) => items.reduce((sum, item) => sum + item[figure], 0);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function element(tag, text = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

function sizeText(bytes) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  let unit = 0;
  for (; bytes >= 1023.95; bytes /= 1024) ++unit;
  return `${bytes.toFixed(unit === 0 ? 0 : 1)} ${units[unit]}`;
}

// Search

// Undoes the escapes of redis-cli. A byte that is no UTF-8 becomes a lone surrogate, which no real character equals.
function unescaped(text) {
  const controls = { a: "\x07", b: "\b", n: "\n", r: "\r", t: "\t" };
  const more = String.raw`(?:\\x[89ab][\da-f])`;
  const character = String.raw`\\x[cd][\da-f]${more}|\\xe[\da-f]${more}{2}|\\xf[0-4]${more}{3}|\\x[\da-f]{2}`;
  return text.replace(new RegExp(String.raw`(${character})|\\(.)`, "gis"), (_, hex, letter) => {
    if (hex === undefined) return controls[letter] ?? letter;
    const bytes = hex.split(/\\x/i).slice(1);
    try {
      return decodeURIComponent(`%${bytes.join("%")}`);
    } catch {
      return String.fromCharCode(...bytes.map((byte) => 0xdc00 + parseInt(byte, 16)));
    }
  });
}

// As KEYS reads it: "*", or a test of one character, for each step.
function globSteps(glob) {
  return [...glob.matchAll(/\[(\^?)((?:\\.|[^\]\\])+)\]|\\(.)|./gsu)].map(([step, negation, members, literal]) => {
    if (step === "*") return step;
    if (step === "?") return () => true;
    if (members === undefined) return (character) => character === (literal ?? step);
    const ranges = [...members.matchAll(/\\?(.)(?:-(.))?/gsu)].map(([, first, last]) => [first, last ?? first].sort());
    return (character) => ranges.some(([low, high]) => low <= character && character <= high) !== (negation === "^");
  });
}

// Only the latest * is ever tried again, so no glob takes long.
function fitsGlob(name, steps) {
  const characters = [...name];
  let step = 0;
  let star = null;
  for (let at = 0; at < characters.length; ) {
    if (steps[step] === "*") {
      star = { step: ++step, at };
    } else if (steps[step]?.(characters[at])) {
      [step, at] = [step + 1, at + 1];
    } else if (star !== null) {
      [step, at] = [star.step, ++star.at];
    } else {
      return false;
    }
  }
  return steps.slice(step).every((rest) => rest === "*");
}

// Whether the name is this key with its random tokens cut short.
function isShortFor(name, key) {
  const steps = [...name].map((letter) => (letter === "…" ? "*" : (character) => character === letter));
  return name.includes("…") && fitsGlob(key, steps);
}

// With a plain number for each identifier that can have a separator in it: a timestamp, and a Java string's length.
function withPlainIdentifiers(key) {
  return key
    .replace(/(\udcac\udced\0\x05t)../gs, (_, start) => `${start}0`)
    .replace(/(?<!\d)(\d{4}-\d\d-\d\d|\d{8})t\d+(:\d+){0,2}([.,]\d+)?(z|[+-]\d+(:\d+)?)?/g, "0");
}

// A * stands for any name only in a folded pattern. Elsewhere it is an identifier, or the wildcards of a glob.
function canStandFor(text, pattern) {
  return pattern.isFolded || /\d|^[a-f]{8,}$|^[*?]+$/.test(text) || text.length >= 16;
}

// Whether the pattern has this key, or with `isStart` a key that starts so.
function hasKey(pattern, key, isStart) {
  const isCut = pattern.name.endsWith("**");
  const [first, ...literals] = (isCut ? pattern.name.slice(0, -2) : pattern.name).split("*");
  const separator = [...":/|#"].find((mark) => pattern.name.includes(mark)) ?? ":";
  const endsWithin = (literal, at) => isStart && literal.startsWith(key.slice(at));
  if (endsWithin(first, 0)) return true;

  // Each place in the key up to which the pattern can have come.
  let places = new Set(key.startsWith(first) ? [first.length] : []);
  for (const literal of literals) {
    const next = new Set();
    for (const start of places) {
      for (let end = start + 1; end <= key.length && ![":", separator].includes(key[end - 1]); ++end) {
        const isLast = endsWithin(literal, end);
        if (!(isLast || key.startsWith(literal, end)) || !canStandFor(key.slice(start, end), pattern)) continue;
        if (isLast) return true;
        next.add(end + literal.length);
      }
    }
    places = next;
  }
  return isCut ? places.size > 0 : places.has(key.length);
}

// What is in the search box: a part of a name, a glob or a whole key, as it is or as redis-cli shows it.
class Query {
  constructor(typed) {
    this.text = typed.trim();
    const unquoted = this.text.replace(/^(["'])(.+)\1$/s, "$2");
    const readings = [this.text, unquoted, unescaped(unquoted)].map((reading) => reading.toLowerCase());
    this.readings = [...new Set(readings)];
    this.globs = /[*?[]/.test(unquoted) ? this.readings.map(globSteps) : [];
  }

  // Each entry has a `name` in lower case.
  amongKeys(entries) {
    const isFound = ({ name }) =>
      this.readings.some((reading) => name.includes(reading) || isShortFor(name, reading)) ||
      this.globs.some((steps) => fitsGlob(name, steps));
    return entries.filter(isFound);
  }

  amongPatterns(entries) {
    const byName = this.amongKeys(entries);
    const owners = this.#patternsWithKey(entries, false);
    // A key counts under the narrowest pattern that has it.
    const fixedLength = ({ name }) => name.replaceAll("*", "").length;
    const longest = Math.max(...owners.map(fixedLength));
    const narrowest = owners.filter((owner) => fixedLength(owner) === longest);
    const isUnfinished = this.text.endsWith("*") || byName.length + owners.length === 0;
    // A pattern that starts with a name of any kind has a key for every start.
    const anchored = entries.filter((entry) => !(entry.isFolded && entry.name.startsWith("*")));
    const started = isUnfinished ? this.#patternsWithKey(anchored, true) : [];
    return [...new Set([...byName, ...narrowest, ...started])];
  }

  #patternsWithKey(entries, isStart) {
    const plain = this.readings.map(withPlainIdentifiers);
    const keys = [...new Set([...this.readings, ...plain])].map((key) => (isStart ? key.replace(/\*$/, "") : key));
    return entries.filter((entry) => keys.some((key) => hasKey(entry, key, isStart)));
  }
}

function searchEntry(escaped, { dataset }) {
  return { name: unescaped(escaped).toLowerCase(), isFolded: "folded" in dataset };
}

// `find` chooses among the entries of the rows.
function setUpTableSearch(section, find) {
  const frame = section?.querySelector(".scroll");
  if (!frame) return;
  const entries = [...frame.querySelectorAll(".name")].map((cell) => {
    const whole = cell.querySelector("template")?.content ?? cell;
    return { ...searchEntry(whole.textContent, cell), row: cell.parentElement };
  });
  const tally = element("span");
  tally.className = "found";
  section.querySelector("h2").append(tally);
  searchBox.addEventListener("input", () => {
    const query = new Query(searchBox.value);
    const found = new Set(find(query, entries));
    for (const entry of entries) entry.row.hidden = !found.has(entry);
    const share = ` ${found.size.toLocaleString("en")} of ${counted(entries.length, "row")}`;
    tally.textContent = query.text === "" ? "" : share;
    frame.scrollTop = 0;
  });
}

// Treemap

const colours = ["#3a68b8", "#22806f", "#b3641c", "#7c55b0", "#b34763", "#2b7b9e", "#687a26", "#5f6b80"];
const headingHeight = 46;
const smallestSide = 28; // That a finger can hit.
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `bold 13px ${getComputedStyle(document.body).fontFamily}`;

function sumsOf(nodes) {
  return {
    memory: sumOf(nodes, "memory"),
    weight: sumOf(nodes, "weight"),
    keys: sumOf(nodes, "keys"),
    patterns: sumOf(nodes, "patterns"),
    change: sumOf(nodes, "change"), // NaN without --since.
    approximate: nodes.some((node) => node.approximate),
  };
}

// A node for each prefix at which patterns part ways, and one for each pattern. All have the same first `depth` parts.
function treeOf(patterns, depth) {
  const groups = new Map();
  for (const pattern of patterns) {
    const part = pattern.parts[depth];
    if (!groups.has(part)) groups.set(part, []);
    groups.get(part).push(pattern);
  }
  const prefix = patterns[0].parts.slice(0, depth).join("");
  if (depth > 0 && groups.size === 1) {
    if (!groups.has(undefined)) return treeOf(patterns, depth + 1);
    return { ...sumsOf(patterns), name: prefix || '""', children: [] };
  }
  const children = [...groups.values()].map((group) => treeOf(group, depth + 1));
  children.sort((left, right) => right.weight - left.weight);
  return { ...sumsOf(patterns), prefix, name: `${prefix}…`, children };
}

// A box for each node, with an area in proportion to its weight. Rows are laid along the shorter side, and each takes
// nodes for as long as that makes its boxes more square.
function squarify(nodes, { x, y, width, height }) {
  const boxes = [];
  const waiting = [...nodes];
  const scale = (width * height) / waiting.reduce((sum, node) => sum + node.weight, 0);
  while (waiting.length > 0 && width > 0 && height > 0) {
    const isColumn = width >= height;
    const side = Math.min(width, height);
    const thicknessOf = (row) => (row.reduce((sum, node) => sum + node.weight, 0) * scale) / side;
    const worstShape = (row) => {
      const square = thicknessOf(row) ** 2;
      return Math.max((row[0].weight * scale) / square, square / (row.at(-1).weight * scale));
    };
    const row = [waiting.shift()];
    while (waiting.length > 0 && worstShape([...row, waiting[0]]) <= worstShape(row)) row.push(waiting.shift());

    const thickness = thicknessOf(row);
    let along = 0;
    for (const node of row) {
      const length = (node.weight * scale) / thickness;
      boxes.push(
        isColumn
          ? { node, x, y: y + along, width: thickness, height: length }
          : { node, x: x + along, y, width: length, height: thickness },
      );
      along += length;
    }
    if (isColumn) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
  }
  return boxes;
}

// Nodes that would be too small to tap become one group, in a strip along the bottom.
function boxesToTap(parent, whole) {
  const isLargeEnough = ({ width, height }) => Math.min(width, height) >= smallestSide;
  let boxes = squarify(parent.children, whole);
  let kept = parent.children.length;
  while (kept > 1 && !boxes.every(isLargeEnough)) {
    kept -= Math.ceil(kept / 20);
    const children = parent.children.slice(kept);
    const rest = { ...sumsOf(children), prefix: parent.prefix, children, isRest: true };
    rest.name = counted(rest.patterns, "smaller pattern");
    const height = Math.max(smallestSide + 4, whole.height * Math.min(rest.weight / parent.weight, 0.5));
    const strip = { ...whole, node: rest, y: whole.height - height, height };
    boxes = [...squarify(parent.children.slice(0, kept), { ...whole, height: strip.y }), strip];
  }
  return boxes;
}

// From grey to red or blue, which is reached when half of the larger size has come or gone.
function colourOfChange({ memory, change }) {
  const strength = Math.min(1, Math.sqrt((2 * Math.abs(change)) / Math.max(memory, memory - change, 1)));
  const full = change > 0 ? [196, 58, 42] : [38, 104, 190];
  return `rgb(${[105, 112, 124].map((grey, index) => Math.round(grey + strength * (full[index] - grey)))})`;
}

const nameWithin = (parent, node) => (node.isRest ? node.name : node.name.slice(parent.prefix.length) || node.name);

function sharedLength(letters, others) {
  const differs = letters.findIndex((letter, at) => letter !== others[at]);
  return differs < 0 ? letters.length : differs;
}

// A name goes without its parent's prefix. If the box would still cut it off before it differs from a sibling's, its
// middle goes too.
function labelOf(node, parent, width) {
  const name = nameWithin(parent, node);
  const fits = (text) => ruler.measureText(text).width <= width - 20;
  if (node.isRest || fits(name)) return name;
  const letters = [...name];
  const siblings = parent.children.filter((other) => other !== node);
  const shared = Math.max(0, ...siblings.map((other) => sharedLength(letters, [...nameWithin(parent, other)])));
  const telling = letters.slice(0, shared + 8);
  if (shared < 4 || fits(`${telling.join("")}…`)) return name;

  const head = letters.slice(0, Math.floor(width / 32)).join("");
  const withTail = (tail) => `${head}…${tail.join("")}`;
  const cutMark = telling.length < letters.length ? "…" : "";
  let resume = shared;
  while (resume > 0 && fits(withTail(telling.slice(resume - 1)) + cutMark)) --resume;
  return withTail(letters.slice(resume));
}

function figuresOf(node, total) {
  const change = node.change ? ` (${node.change > 0 ? "+" : "-"}${sizeText(Math.abs(node.change))})` : "";
  const size = node.keys === 0 && node.change < 0 ? "gone" : sizeText(node.memory);
  const share = `${((100 * node.memory) / Math.max(total, 1)).toFixed(1)}%`;
  return [`${node.approximate ? "~ " : ""}${size}${change}`, share, counted(node.keys, "key")];
}

function boxElement(tag, { node, x, y, width, height }, parent, total) {
  const box = element(tag);
  Object.assign(box.style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
  if (!Number.isNaN(node.change)) box.style.background = colourOfChange(node);
  const figures = figuresOf(node, total);
  box.title = `${node.name}\n${figures.join(", ")}${node.approximate ? " (approximate)" : ""}`;
  if (width >= 48 && height >= 26) box.append(element("b", labelOf(node, parent, width)));
  if (node.isRest || (width >= 48 && height >= headingHeight)) {
    box.append(element("small", width >= 280 ? figures.join(" · ") : figures[0]));
  }
  return box;
}

// What has shrunk or gone keeps its earlier size, so that it can be seen.
function patternsIn(source) {
  return [...source.content.children].map((row) => {
    const memory = Number(row.dataset.memory);
    const change = Number(row.dataset.change);
    return {
      ...searchEntry(row.textContent, row),
      parts: [...row.children].map((part) => part.textContent.replace(/\\(["\\])/g, "$1")),
      memory,
      change,
      weight: Math.max(memory, memory - (change || 0), 1),
      keys: Number(row.dataset.keys),
      patterns: 1,
      approximate: "approximate" in row.dataset,
    };
  });
}

function setUpTreemap(patterns, total) {
  const map = document.getElementById("map");
  const trail = document.getElementById("path");
  const detail = document.getElementById("detail");
  let path = [];
  let drawnWidth = 0;

  // The button that was pressed is gone, so the focus moves to what has taken its place.
  function zoomTo(to) {
    path = to;
    draw();
    map.firstElementChild?.focus({ preventScroll: true });
  }

  function tile(box, index) {
    const { node } = box;
    const button = boxElement("button", box, path.at(-1), total);
    const colour = node.isRest ? colours.at(-1) : colours[index % colours.length];
    button.style.setProperty("--colour", Number.isNaN(node.change) ? colour : "#ffffff70");
    button.ariaLabel = button.title;
    button.classList.toggle("group", node.children.length > 0);
    button.classList.toggle("strip", Boolean(node.isRest) && box.height < headingHeight);
    const inside = { x: 3, y: headingHeight, width: box.width - 8, height: box.height - headingHeight - 5 };
    if (inside.width >= 40 && inside.height >= 24) {
      button.append(...squarify(node.children, inside).map((child) => boxElement("span", child, node, total)));
    }
    const describe = () => (detail.textContent = button.title);
    button.addEventListener("focus", describe);
    button.addEventListener("click", node.children.length > 0 ? () => zoomTo([...path, node]) : describe);
    return button;
  }

  function step(node, index) {
    const button = element("button", index === 0 ? node.name : nameWithin(path[index - 1], node));
    button.disabled = index === path.length - 1;
    button.addEventListener("click", () => zoomTo(path.slice(0, index + 1)));
    return button;
  }

  function draw() {
    drawnWidth = map.clientWidth;
    trail.replaceChildren(...path.map(step));
    const whole = { x: 0, y: 0, width: drawnWidth, height: map.clientHeight };
    map.replaceChildren(...boxesToTap(path.at(-1), whole).map(tile));
    detail.textContent = map.childElementCount > 0 ? "Choose a group to zoom in, or a pattern for its figures." : "";
  }

  function show(query) {
    const found = query.amongPatterns(patterns);
    const name = query.text === "" ? "All keys" : `Patterns for “${query.text}”`;
    path = [found.length > 0 ? { ...treeOf(found, 0), name } : { name: "No pattern matches", children: [] }];
    draw();
  }

  show(new Query(""));
  searchBox.addEventListener("input", () => show(new Query(searchBox.value)));
  // A phone resizes the window as it scrolls, which must not take the focus away.
  window.addEventListener("resize", () => {
    if (map.clientWidth !== drawnWidth) draw();
  });
  window.addEventListener("beforeprint", draw);
}

// Tables

// Numbers start with the largest, and text with A. A second click turns the order round.
function sortBy(table, heading) {
  const isNumber = heading.classList.contains("number");
  const current = heading.getAttribute("aria-sort");
  const ascending = current === null ? !isNumber : current === "descending";
  const valueOf = ({ cells }) =>
    isNumber ? Number(cells[heading.cellIndex].dataset.value) : cells[heading.cellIndex].textContent;
  const compare = isNumber ? (left, right) => left - right : new Intl.Collator("en", { numeric: true }).compare;
  const rows = [...table.tBodies[0].rows];
  rows.sort((left, right) => (ascending ? 1 : -1) * compare(valueOf(left), valueOf(right)));
  table.tBodies[0].append(...rows);
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  table.parentElement.scrollTop = 0;
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => sortBy(heading.closest("table"), heading));
}

const mapSource = document.getElementById("pattern-parts");
const mapPatterns = mapSource ? patternsIn(mapSource) : [];
if (mapSource) setUpTreemap(mapPatterns, Number(mapSource.dataset.total));
setUpTableSearch(document.getElementById("patterns"), (query, entries) => query.amongPatterns(entries));
// The map also has the rows that have not changed, and a key may belong to one of those.
setUpTableSearch(document.getElementById("changes"), (query, entries) => {
  const names = new Set(query.amongPatterns(mapPatterns).map(({ name }) => name));
  return entries.filter(({ name }) => names.has(name));
});
for (const section of document.querySelectorAll("#grown, [id^=top-]")) {
  setUpTableSearch(section, (query, entries) => query.amongKeys(entries));
}
