// Names and letters reach the page only as text nodes, never as markup.
"use strict";
const { run, total, scores, identities, hits } = JSON.parse(document.getElementById("data").textContent);
const HITS_PER_PAGE = 12, LINE = 80, LINES_PER_PAGE = 25;
const similar = new Set(run.similar);
const byId = (id) => document.getElementById(id);
const number = (value) => value.toLocaleString("en-US");
const percent = (part, whole) => (whole ? (100 * part) / whole : 0);
const identity = (hit) => percent(hit.matches, hit.columns);
const coverage = ([start, end, length]) => percent(end - start, length);
const range = ([start, end]) => (end > start ? `${number(start + 1)}–${number(end)}` : "none");
const scoreName = run.score_name === "distance" ? "Distance" : "Score";

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const label = (x, y, anchor, text, more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);

function histogram({ low, width, counts }) {
  const most = Math.max(1, ...counts), left = 46, step = (350 - left) / counts.length;
  const bars = counts.map((count, bin) => {
    const height = count && Math.max(1.5, (100 * count) / most), from = low + bin * width;
    const tip = svg("title", {}, `${number(count)} from ${number(from)} to ${number(from + width)}`);
    return svg("rect", { class: "bar", x: left + bin * step, y: 108 - height, width: step - 1, height }, tip);
  });
  const axis = svg("rect", { class: "track", x: left, y: 108, width: 350 - left, height: 1 });
  return svg("svg", { viewBox: "0 0 352 126", role: "img" }, axis, ...bars,
    label(left - 4, 16, "end", number(most)), label(left - 4, 108, "end", "0"),
    label(left, 122, "start", number(low)), label(350, 122, "end", number(low + width * counts.length)));
}

// Shows `count` items a page at a time, through `show(from, to)`.
function paginate(box, count, size, noun, show, page = 0) {
  const pages = Math.max(1, Math.ceil(count / size)), from = page * size, to = Math.min(count, from + size);
  const go = (next) => paginate(box, count, size, noun, show, Math.max(0, Math.min(pages - 1, next || 0)));
  box.replaceChildren(count ? `${noun} ${number(from + 1)}–${number(to)} of ${number(count)} ` : `no ${noun}`);
  if (pages > 1) {
    box.append(html("button", { onclick: () => go(page - 1), "aria-label": "previous page" }, "‹"), " ",
      html("input", { type: "number", value: page + 1, "aria-label": "page", onchange: (event) => go(Math.floor(event.target.value) - 1) }), " ",
      html("button", { onclick: () => go(page + 1), "aria-label": "next page" }, "›"));
  }
  show(from, to);
}

// The path through the table, with the covered part of each sequence along its axis.
function picture(hit, runs) {
  const [queryStart, queryEnd, m] = hit.query_span, [targetStart, targetEnd, n] = hit.target_span;
  const size = 260, margin = 44, reverse = hit.strand === "-";
  // A short hit in a long sequence would be a dot, so the path is drawn around the hit; the bars show the whole.
  const view = (start, end, length) => (8 * (end - start) > length || end === start ? [0, Math.max(1, length)] : [start, end]);
  const [left, right] = view(targetStart, targetEnd, n), [top, bottom] = view(queryStart, queryEnd, m);
  const point = (i, j) => `${(margin + (size * (j - left)) / (right - left)).toFixed(1)},${(margin + (size * (i - top)) / (bottom - top)).toFixed(1)}`;
  let i = reverse ? queryEnd : queryStart, j = targetStart;
  const points = [point(i, j)];
  for (const [length, op] of runs) {
    if (op !== "D") i += reverse ? -length : length;
    if (op !== "I") j += length;
    if (point(i, j) !== points.at(-1)) points.push(point(i, j));
  }
  const along = (start, end, length) => [margin + (size * start) / Math.max(1, length), Math.max(2, (size * (end - start)) / Math.max(1, length))];
  const [x, width] = along(...hit.target_span), [y, height] = along(...hit.query_span);
  const upright = (along, anchor, text, across) => label(-along, across, anchor, text, { transform: "rotate(-90)" });
  return svg("svg", { viewBox: "0 0 310 310", role: "img" },
    label(margin, 12, "start", `target: ${coverage(hit.target_span).toFixed(1)}% of ${number(n)}`),
    upright(margin, "end", `query: ${coverage(hit.query_span).toFixed(1)}% of ${number(m)}`, 12),
    svg("rect", { class: "track", x: margin, y: 17, width: size, height: 7 }), svg("rect", { class: "bar", x, y: 17, width, height: 7 }),
    svg("rect", { class: "track", x: 17, y: margin, width: 7, height: size }), svg("rect", { class: "bar", x: 17, y, width: 7, height }),
    label(margin, 40, "start", number(left + 1)), label(margin + size, 40, "end", number(right)),
    upright(margin, "end", number(top + 1), 40), upright(margin + size, "start", number(bottom), 40),
    svg("rect", { class: "frame", x: margin, y: margin, width: size, height: size }),
    svg("polyline", { class: "path", points: points.join(" ") }));
}

function showRows(hit, runs) {
  const ops = runs.map(([length, op]) => op.repeat(length)).join(""), rows = hit.detail.rows.map((row) => [...row]);
  const kind = (at) => ops[at] === "=" ? "" : ops[at] !== "X" ? "gap" : similar.has(rows[0][at] + rows[1][at]) ? "similar" : "mismatch";
  const marks = { "": "|", gap: " ", similar: ":", mismatch: "." };
  const digits = String(Math.max(hit.query_span[1], hit.target_span[1])).length;
  const position = (side, nth) => side ? hit.target_span[0] + nth + 1 : hit.strand === "-" ? hit.query_span[1] - nth : hit.query_span[0] + nth + 1;
  const letters = (side, from, to) => ops.slice(from, to).replaceAll(side ? "I" : "D", "").length;
  paginate(byId("row-pages"), ops.length, LINE * LINES_PER_PAGE, "columns", (from, to) => {
    const passed = [letters(0, 0, from), letters(1, 0, from)], lines = [];
    for (let start = from; start < to; start += LINE) {
      const kinds = Array.from({ length: Math.min(LINE, to - start) }, (_, at) => kind(start + at));
      const line = (side, name) => {
        const first = position(side, passed[side]);
        passed[side] += letters(side, start, start + kinds.length);
        const cells = kinds.map((kind, at) => (kind ? html("span", { class: kind }, rows[side][start + at]) : rows[side][start + at]));
        return html("div", {}, `${name} ${String(first).padStart(digits)} `, ...cells, ` ${position(side, passed[side] - 1)}`);
      };
      lines.push(line(0, "query "), " ".repeat(digits + 8) + kinds.map((kind) => marks[kind]).join(""), line(1, "target"), "\n");
    }
    byId("rows").replaceChildren(...lines);
  });
}

let chosen = null;
function choose(hit) {
  chosen = hit;
  for (const row of byId("hits").children) row.classList.toggle("chosen", row.hit === hit);
  byId("alignment").hidden = !hit;
  if (!hit) return;
  const runs = [...(hit.detail?.cigar ?? "").matchAll(/(\d+)(\D)/g)].map(([, length, op]) => [Number(length), op]);
  byId("alignment-title").textContent = `${hit.query}${hit.strand === "-" ? " (reverse complement)" : ""} against ${hit.target}`;
  byId("summary").textContent = `${scoreName} ${number(hit.score)}${hit.e_value ? ` (${hit.bits} bits, E-value ${hit.e_value})` : ""}, ` +
    `${number(hit.matches)} of ${number(hit.columns)} columns identical (${identity(hit).toFixed(1)}%)`;
  byId("path").replaceChildren(picture(hit, runs));
  if (hit.detail) return showRows(hit, runs);
  byId("row-pages").replaceChildren();
  byId("rows").textContent = "This alignment's path and rows were left out to keep the page small. The pair format has them.";
}

const columns = [
  ["Query", (hit) => hit.query], ["Target", (hit) => hit.target], ["Strand", (hit) => hit.strand],
  [scoreName, (hit) => hit.score, (hit) => number(hit.score)],
  ...(hits[0]?.e_value ? [["E-value", (hit) => Number(hit.e_value), (hit) => hit.e_value]] : []),
  ["Identity", identity, (hit) => `${identity(hit).toFixed(1)}%`],
  ["Columns", (hit) => hit.columns, (hit) => number(hit.columns)],
  ["Query cover", (hit) => coverage(hit.query_span), (hit) => `${coverage(hit.query_span).toFixed(0)}%`],
  ["In query", (hit) => hit.query_span[0], (hit) => range(hit.query_span)],
  ["In target", (hit) => hit.target_span[0], (hit) => range(hit.target_span)],
];
const collator = new Intl.Collator("en", { numeric: true });
let sorted = { column: 3, direction: scoreName === "Score" ? -1 : 1 };

function showHits() {
  const name = byId("name").value.trim().toLowerCase(), least = Number(byId("identity").value), key = columns[sorted.column][1];
  const shown = hits.filter((hit) => identity(hit) >= least && `${hit.query} ${hit.target}`.toLowerCase().includes(name));
  shown.sort((a, b) => sorted.direction * (typeof key(a) === "string" ? collator.compare(key(a), key(b)) : key(a) - key(b)));
  byId("columns").replaceChildren(...columns.map(([title], column) => {
    const onclick = () => {
      sorted = { column, direction: column === sorted.column ? -sorted.direction : 1 };
      showHits();
    };
    const order = column === sorted.column ? { "aria-sort": sorted.direction > 0 ? "ascending" : "descending" } : {};
    return html("th", order, html("button", { onclick }, title));
  }));
  paginate(byId("hit-pages"), shown.length, HITS_PER_PAGE, "hits", (from, to) => {
    const page = shown.slice(from, to);
    byId("hits").replaceChildren(...page.map((hit) => {
      const cells = columns.map(([, key, text = key], column) => html("td", column < 2 ? { title: key(hit) } : {}, text(hit)));
      const row = html("tr", { tabindex: 0, onclick: () => choose(hit), onfocus: () => choose(hit) }, ...cells);
      return Object.assign(row, { hit });
    }));
    choose(page.includes(chosen) ? chosen : page[0]);
  });
}

document.title = byId("title").textContent = `antidiag ${run.command}: ${number(total)} hit${total === 1 ? "" : "s"}`;
byId("version").textContent = `Made by antidiag ${run.version}. Positions count from 1.`;
byId("facts").append(...run.facts.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
byId("scores-title").textContent = scoreName;
byId("scores").append(histogram(scores));
byId("identities").append(histogram(identities));
const bare = hits.filter((hit) => !hit.detail).length;
byId("omitted").textContent = [
  total > hits.length && `The table holds the best ${number(hits.length)} of ${number(total)} hits; the charts count them all.`,
  bare > 0 && `The path and rows of ${number(bare)} hits were left out to keep the page small.`,
].filter(Boolean).join(" ");
byId("omitted").hidden = !byId("omitted").textContent;
byId("name").oninput = byId("identity").oninput = showHits;
showHits();
