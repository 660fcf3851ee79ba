// Elements, scales and axes. Text only ever enters the page as textContent.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const px = (value) => Math.round(value * 10) / 10;

function fill(parent, node, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function shape(parent, tag, attributes = {}, text = undefined) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return fill(parent, node, attributes, text);
}

function element(parent, tag, attributes = {}, text = undefined) {
  return fill(parent, document.createElement(tag), attributes, text);
}

function keyEntry(key, sample, text) {
  const entry = element(key, "span");
  element(entry, "i", { class: sample });
  entry.append(text);
}

// One unit is one pixel on the screen, so that text keeps its size at any width.
function blank(svg, width, height) {
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
}

const widthOf = (svg) => Math.max(Math.round(svg.getBoundingClientRect().width), 200);

// An inner <svg> cuts off whatever leaves it.
function clipped(svg, x, y, width, height) {
  return shape(svg, "svg", { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` });
}

function scale(from, to, start, end) {
  const map = (value) => start + ((value - from) / (to - from || 1)) * (end - start);
  const invert = (place) => from + ((place - start) / (end - start)) * (to - from);
  return Object.assign(map, { from, to, start, end, invert });
}

function roundStep(rough) {
  const decade = 10 ** Math.floor(Math.log10(rough));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step - 1e-9);
  const count = Math.max(Math.floor(to / step + 1e-9) - first + 1, 0);
  return Array.from({ length: count }, (_, index) => (first + index) * step);
}

function timeAxis(svg, x, top, bottom) {
  const rough = (x.to - x.from) * Math.min(80 / (x.end - x.start), 0.35);
  const long = rough > 500;
  const hours = [600, 1800, 3600, 7200, 10800, 21600, 43200].find((step) => step >= rough);
  const step = long ? (hours ?? 86400 * Math.ceil(rough / 86400)) : roundStep(rough);
  const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  for (const time of multiples(step, x.from, x.to)) {
    const at = px(x(time));
    shape(svg, "path", { class: "grid", d: `M${at} ${top}V${bottom + 4}` });
    const label = `${time.toFixed(digits)} s`;
    const anchor = at > x.end - textWidth(label) / 2 ? "end" : "middle";
    shape(svg, "text", { x: at, y: bottom + 16, "text-anchor": anchor }, label);
  }
}

// Gives a test that passes each label which is clear of those that passed before it.
function spacer() {
  const taken = [];
  return (from, to) =>
    taken.every(([start, end]) => to < start || from > end) && taken.push([from, to]) > 0;
}

// About how wide a label is. Korean and other East Asian letters are square.
function textWidth(text, size = 11) {
  return [...text].reduce((sum, letter) => sum + (letter < "\u1100" ? 0.62 : 1) * size, 0);
}

// A name is cut only if it is wider than all the `room` there is. The tables have it whole.
function fitted(name, room, size = 11) {
  const letters = [...name];
  if (textWidth(name, size) <= room) return name;
  while (letters.length && textWidth(`${letters.join("")}…`, size) > room) letters.pop();
  return `${letters.join("")}…`;
}

// The room that these labels need to the left of a chart.
function gutter(labels, least, most) {
  return clamp(Math.ceil(Math.max(0, ...labels.map((each) => textWidth(each)))) + 10, least, most);
}
