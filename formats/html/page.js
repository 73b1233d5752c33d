// The treemap, the search and the sorting of tables. Names reach the page only as text nodes.
"use strict";

const colours = ["#3a68b8", "#22806f", "#b3641c", "#7c55b0", "#b34763", "#2b7b9e", "#687a26", "#5f6b80"];
const headingHeight = 46;
const search = document.getElementById("search");
const isFound = (name) => name.toLowerCase().includes(search.value.toLowerCase());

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

// A node for each prefix at which patterns part ways, and one for each pattern. All have the same first `depth` parts.
function treeOf(patterns, depth) {
  const node = {
    memory: patterns.reduce((sum, pattern) => sum + pattern.memory, 0),
    keys: patterns.reduce((sum, pattern) => sum + pattern.keys, 0),
    change: patterns.reduce((sum, pattern) => sum + pattern.change, 0), // NaN without --since.
    approximate: patterns.some((pattern) => pattern.approximate),
  };
  const groups = new Map();
  for (const pattern of patterns) {
    const part = pattern.parts[depth];
    if (!groups.has(part)) groups.set(part, []);
    groups.get(part).push(pattern);
  }
  const prefix = patterns[0].parts.slice(0, depth).join("");
  if (depth > 0 && groups.size === 1) {
    return groups.has(undefined) ? { ...node, name: prefix || '""', children: [] } : treeOf(patterns, depth + 1);
  }
  const children = [...groups.values()].map((group) => treeOf(group, depth + 1));
  children.sort((left, right) => right.memory - left.memory);
  return { ...node, prefix, name: depth === 0 ? "All keys" : `${prefix}…`, children };
}

// A box for each node, with an area in proportion to its memory. Rows are laid along the shorter side, and each takes
// nodes for as long as that makes its boxes more square.
function squarify(nodes, { x, y, width, height }) {
  const boxes = [];
  const waiting = nodes.filter((node) => node.memory > 0);
  const scale = (width * height) / waiting.reduce((sum, node) => sum + node.memory, 0);
  while (waiting.length > 0 && width > 0 && height > 0) {
    const isColumn = width >= height;
    const side = Math.min(width, height);
    const thicknessOf = (row) => (row.reduce((sum, node) => sum + node.memory, 0) * scale) / side;
    const worstShape = (row) => {
      const square = thicknessOf(row) ** 2;
      return Math.max((row[0].memory * scale) / square, square / (row.at(-1).memory * scale));
    };
    const row = [waiting.shift()];
    while (waiting.length > 0 && worstShape([...row, waiting[0]]) <= worstShape(row)) row.push(waiting.shift());

    const thickness = thicknessOf(row);
    let along = 0;
    for (const node of row) {
      const length = (node.memory * scale) / thickness;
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

// From grey to red or blue, which is reached when half of the larger size has come or gone.
function colourOfChange({ memory, change }) {
  const strength = Math.min(1, Math.sqrt((2 * Math.abs(change)) / Math.max(memory, memory - change, 1)));
  const full = change > 0 ? [196, 58, 42] : [38, 104, 190];
  return `rgb(${[105, 112, 124].map((grey, index) => Math.round(grey + strength * (full[index] - grey)))})`;
}

// Within the box of its parent, a name goes without the prefix that they share.
function boxElement(tag, { node, x, y, width, height }, total, prefix = "") {
  const box = element(tag);
  Object.assign(box.style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
  const change = node.change ? ` (${node.change > 0 ? "+" : "-"}${sizeText(Math.abs(node.change))})` : "";
  const size = `${node.approximate ? "~ " : ""}${sizeText(node.memory)}${change}`;
  if (!Number.isNaN(node.change)) box.style.background = colourOfChange(node);
  const share = `${((100 * node.memory) / total).toFixed(1)}%`;
  const keys = `${node.keys.toLocaleString("en")} ${node.keys === 1 ? "key" : "keys"}`;
  box.title = `${node.name}\n${size}, ${share}, ${keys}${node.approximate ? " (approximate)" : ""}`;
  if (width >= 48 && height >= 26) box.append(element("b", node.name.slice(prefix.length) || node.name));
  if (width >= 48 && height >= headingHeight) {
    box.append(element("small", width >= 230 ? `${size} · ${share} · ${keys}` : size));
  }
  return box;
}

function setUpTreemap(source) {
  const patterns = [...source.content.children].map(({ children, dataset }) => ({
    parts: [...children].map((part) => part.textContent),
    memory: Number(dataset.memory),
    keys: Number(dataset.keys),
    change: Number(dataset.change),
    approximate: "approximate" in dataset,
  }));
  const total = Number(source.dataset.total);
  const map = document.getElementById("map");
  let path = [treeOf(patterns, 0)];

  function zoomButton(button, to, isEnabled) {
    button.disabled = !isEnabled;
    button.addEventListener("click", () => {
      path = to;
      draw();
    });
    return button;
  }

  function tile(box, index) {
    const button = boxElement("button", box, total);
    const colour = Number.isNaN(box.node.change) ? colours[index % colours.length] : "#ffffff70";
    button.style.setProperty("--colour", colour);
    const inside = { x: 3, y: headingHeight, width: box.width - 8, height: box.height - headingHeight - 5 };
    if (inside.width >= 40 && inside.height >= 24) {
      const children = squarify(box.node.children, inside);
      button.append(...children.map((child) => boxElement("span", child, total, box.node.prefix)));
    }
    return zoomButton(button, [...path, box.node], box.node.children.length > 0);
  }

  function draw() {
    const steps = path.map((node, index) =>
      zoomButton(element("button", node.name), path.slice(0, index + 1), node !== path.at(-1)),
    );
    document.getElementById("path").replaceChildren(...steps, element("span", "Click a group to zoom in"));
    const whole = { x: 0, y: 0, width: map.clientWidth, height: map.clientHeight };
    map.replaceChildren(...squarify(path.at(-1).children, whole).map(tile));
  }

  search.addEventListener("input", () => {
    const found = patterns.filter((pattern) => isFound(pattern.parts.join("")));
    path = [found.length > 0 ? treeOf(found, 0) : { name: "No pattern matches", children: [] }];
    draw();
  });
  draw();
  for (const event of ["resize", "beforeprint"]) window.addEventListener(event, draw);
}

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
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => sortBy(heading.closest("table"), heading));
}
search.addEventListener("input", () => {
  for (const name of document.querySelectorAll(":is(#patterns, #changes, #grown, [id^=top-]) .name")) {
    name.parentElement.hidden = !isFound(name.textContent);
  }
});
for (const source of document.querySelectorAll("#pattern-parts")) setUpTreemap(source);
