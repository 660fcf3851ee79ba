// A relay circuit as a ladder, in the symbols of a signalling plan. It is laid out once.

const ROW = 38;
const LETTER = 6.4;
const BATTERY = 24;

const partsOf = (feed) => feed.series ?? feed.parallel;

// The room that a contact or a group takes, with the same for each of its parts.
function measured(feed) {
  if (Array.isArray(feed)) {
    const [signal, front] = feed;
    return { signal, front, width: Math.max(58, LETTER * signal.length + 14), rows: 1 };
  }
  const parts = partsOf(feed).map(measured);
  const [widths, rows] = [parts.map((each) => each.width), parts.map((each) => each.rows)];
  const sum = (values) => values.reduce((total, value) => total + value);
  return feed.series
    ? { parts, series: true, width: sum(widths), rows: Math.max(...rows) }
    : { parts, series: false, width: Math.max(...widths) + 16, rows: sum(rows) };
}

function conducts(node, valueOf) {
  if (!node.parts) return Boolean(valueOf(node.signal)) === node.front;
  return node.parts[node.series ? "every" : "some"]((part) => conducts(part, valueOf));
}

// Each of these draws from (x, y), and gives a function that shows whether current flows there.
function wire(svg, path) {
  const node = shape(svg, "path", { class: "lead", d: path });
  return (flows) => node.classList.toggle("live", flows);
}

function drawContact(svg, { signal, front, width }, x, y) {
  const [heel, point] = [x + width / 2 - 14, x + width / 2 + 12];
  // The point is a wedge that the arm closes on: from above for a front, from below for a back.
  const side = front ? -1 : 1;
  const leads = wire(svg, `M${x} ${y}H${heel}M${point} ${y + 8 * side}h7V${y}H${x + width}`);
  shape(svg, "path", { class: "point", d: `M${point} ${y}l-3.5 ${8 * side}h7z` });
  const arm = shape(svg, "path", { class: "lead arm" });
  shape(svg, "circle", { class: "heel", cx: heel, cy: y, r: 2 });
  const place = { x: x + width / 2, y: y - 12, "text-anchor": "middle" };
  const name = shape(svg, "text", { class: "signal", ...place }, signal);
  shape(name, "title", {}, `${front ? "Front" : "Back"} contact of ${signal}`);
  return (flows, valueOf) => {
    const closed = Boolean(valueOf(signal)) === front;
    arm.setAttribute("d", `M${heel} ${y}L${point + 3} ${closed ? y : y - 8 * side}`);
    arm.classList.toggle("live", flows);
    leads(flows);
  };
}

function drawFeed(svg, node, x, y) {
  if (!node.parts) return drawContact(svg, node, x, y);
  const right = x + node.width;
  let [left, level] = [x, y];
  const branches = node.parts.map((part) => {
    if (node.series) {
      left += part.width;
      return { part, show: drawFeed(svg, part, left - part.width, y), leads: () => {} };
    }
    const [from, to, row] = [x + 8, x + 8 + part.width, level];
    level += part.rows * ROW;
    const leads = wire(svg, `M${x} ${y}h4V${row}H${from}M${to} ${row}H${right - 4}V${y}h4`);
    return { part, show: drawFeed(svg, part, from, row), leads };
  });
  return (flows, valueOf) => {
    for (const { part, show, leads } of branches) {
      const through = flows && conducts(part, valueOf);
      show(through, valueOf);
      leads(through);
    }
  };
}

function drawRung(parent, rung) {
  const feed = measured(rung.feed);
  const label = LETTER * Math.max(rung.signal.length + 2, rung.note.length);
  const end = BATTERY + feed.width + Math.max(label / 2, 30);
  const [width, height, y] = [end + Math.max(label / 2, 44) + 4, feed.rows * ROW + 16, 26];
  const svg = shape(parent, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  svg.style.width = `${width}px`;
  svg.dataset.coil = rung.signal;
  shape(svg, "text", { x: 2, y: y + 4 }, "B");
  const plain = rung.kind === "wire";
  const onward = plain ? "" : `M${end + 15} ${y}h14`;
  const leads = wire(svg, `M13 ${y}H${BATTERY}M${BATTERY + feed.width} ${y}H${end - 15}${onward}`);
  const show = drawFeed(svg, feed, BATTERY, y);
  const body = plain
    ? shape(svg, "path", { d: `M${end - 15} ${y - 6}h18l8 6l-8 6h-18z` })
    : shape(svg, "rect", { x: end - 15, y: y - 8, width: 30, height: 16 });
  if (!plain) shape(svg, "text", { x: end + 32, y: y + 4 }, "N");
  if (rung.kind === "slow") shape(svg, "path", { class: "slug", d: `M${end - 15} ${y + 7}h30` });
  const middle = { x: end, "text-anchor": "middle" };
  if (rung.kind === "timer") shape(svg, "text", { class: "strong", ...middle, y: y + 4 }, "T");
  shape(svg, "text", { class: "strong", ...middle, y: y - 13 }, rung.signal);
  if (rung.note) shape(svg, "text", { ...middle, y: y + 22 }, rung.note);
  return (valueOf) => {
    const [flows, up] = [conducts(feed, valueOf), valueOf(rung.signal)];
    show(flows, valueOf);
    leads(flows);
    body.setAttribute("class", `coil ${up ? "up" : ""}`);
    const state = plain ? (up ? "on" : "off") : up ? "up" : "down";
    svg.setAttribute("aria-label", `${rung.signal} is ${state}`);
  };
}

// Gives the function that brings the drawing up to date.
function buildCircuit(parent, rungs) {
  const updates = rungs.map((rung) => drawRung(element(parent, "div"), rung));
  return (valueOf) => updates.forEach((update) => update(valueOf));
}
