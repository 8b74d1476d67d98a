// Names and letters reach the page only as text nodes, never as markup.
"use strict";
const { run, total, hits, missed, misses, spread, heatMap, coverage, genomes } = JSON.parse(document.getElementById("data").textContent);
const QUERY = 0, TARGET = 1;
const scoreName = run.score_name === "distance" ? "Distance" : "Score";
const byId = (id) => document.getElementById(id);
const number = (value) => value.toLocaleString("en-US");
const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;
const percent = (part, whole) => (whole ? (100 * part) / whole : 0);
const identity = (hit) => 100 * (hit.identity ?? hit.matches / Math.max(1, hit.columns));
const covered = ([start, end, length]) => Math.min(100, percent(end - start, length));
const span = (hit, side) => (side === QUERY ? hit.query_span : hit.target_span);
// On a circle, a position beyond the length lies past the origin.
const onCircle = (position, length) => (position > length ? position - length : position);
const range = ([start, end, length]) => (end > start ? `${number(start + 1)}–${number(onCircle(end, length))}` : "none");

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child !== null && child !== undefined && child !== false));
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const label = (x, y, anchor, text, more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);
const soft = (text) => html("span", { class: "soft" }, text);
const section = (title, ...children) => html("section", {}, html("h2", {}, title), ...children);
// The pixels inside a section. Drawings are made to fit, so that their text keeps its size.
const sectionWidth = () => Math.max(260, byId("view").clientWidth - 30);

// Shows `count` items a page at a time, through `show(from, to)`. Returns a function that turns to an item's page.
function paginate(box, count, size, noun, show) {
  const pages = Math.max(1, Math.ceil(count / size));
  const go = (wanted) => {
    const page = Math.max(0, Math.min(pages - 1, wanted || 0)), from = page * size, to = Math.min(count, from + size);
    box.replaceChildren(count ? `${noun} ${number(from + 1)}–${number(to)} of ${number(count)} ` : `no ${noun}`);
    if (pages > 1) {
      box.append(html("button", { onclick: () => go(page - 1), "aria-label": "previous page" }, "‹"), " ",
        html("input", { type: "number", value: page + 1, "aria-label": "page", onchange: (event) => go(Math.floor(event.target.value) - 1) }), " ",
        html("button", { onclick: () => go(page + 1), "aria-label": "next page" }, "›"));
    }
    show(from, to);
  };
  go(0);
  return (item) => go(Math.floor(item / size));
}

// From pale yellow to dark blue, for a share from 0 to 1. It stays in order without colour vision.
function shade(share) {
  const stops = [[255, 247, 188], [127, 205, 187], [29, 145, 192], [12, 44, 110]];
  const place = Math.max(0, Math.min(1, share)) * (stops.length - 1), low = Math.min(stops.length - 2, Math.floor(place));
  return `rgb(${stops[low].map((value, channel) => Math.round(value + (place - low) * (stops[low + 1][channel] - value)))})`;
}

function shadeKey(lowest) {
  const steps = [0, 0.25, 0.5, 0.75, 1].flatMap((share) => [
    html("span", { class: "swatch", style: `background: ${shade(share)}` }), `${Number((lowest + share * (100 - lowest)).toFixed(1))}%`]);
  return html("p", { class: "soft" }, "Identity:", ...steps);
}
