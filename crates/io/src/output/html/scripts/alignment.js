
const similar = new Set(run.similar);
const MARKS = { "": "|", gap: " ", similar: ":", mismatch: "." };

// One hit's columns, and where each lies in the two sequences.
class Columns {
  constructor(hit) {
    this.hit = hit;
    this.runs = runsOf(hit);
    this.ops = this.runs.map(([length, op]) => op.repeat(length)).join("");
    this.rows = hit.detail.rows.map((row) => [...row]);
    this.lettersBefore = [QUERY, TARGET].map((side) => {
      const counts = new Uint32Array(this.ops.length + 1);
      for (let at = 0; at < this.ops.length; at++) counts[at + 1] = counts[at] + (this.ops[at] !== "DI"[side]);
      return counts;
    });
  }

  kind(at) {
    if (this.ops[at] !== "X") return this.ops[at] === "=" ? "" : "gap";
    return similar.has(this.rows[QUERY][at] + this.rows[TARGET][at]) ? "similar" : "mismatch";
  }

  // The position of the first letter from a column on, or with `before` of the last one before it.
  position(side, at, before = false) {
    const [start, end, length] = span(this.hit, side), passed = this.lettersBefore[side][at] * lettersPerColumn(side) - before;
    const position = runsBackwards(this.hit, side) ? end - passed : start + passed + 1;
    return end > length ? onCircle(position, length) : position;
  }

  differences() {
    let at = 0;
    return this.runs.map(([length, op]) => ({ op, from: at, to: (at += length) })).filter(({ op }) => op !== "=");
  }
}

// The gapped rows. `jump(from, to)` turns to some columns and marks them.
function rowsView(columns) {
  const LINES_PER_PAGE = 12, LETTER_PIXELS = 7.9;
  const digits = String(Math.max(columns.hit.query_span[1], columns.hit.target_span[1])).length;
  const width = Math.max(10, Math.min(100, 10 * Math.floor((sectionWidth() / LETTER_PIXELS - 2 * digits - 9) / 10)));
  const pages = html("span", { id: "row-pages", class: "pages" }), text = html("pre", { id: "rows" });
  let marked = [0, 0];
  const turnTo = paginate(pages, columns.ops.length, width * LINES_PER_PAGE, "columns", (from, to) => {
    text.replaceChildren();
    for (let start = from; start < to; start += width) {
      const places = Array.from({ length: Math.min(width, to - start) }, (_, at) => start + at);
      const letter = (side) => (at) => {
        const classes = `${columns.kind(at)}${at >= marked[0] && at < marked[1] ? " marked" : ""}`;
        return classes ? html("span", { class: classes }, columns.rows[side][at]) : columns.rows[side][at];
      };
      const line = (side, name) => html("div", {}, `${name} ${String(columns.position(side, start)).padStart(digits)} `,
        ...places.map(letter(side)), ` ${columns.position(side, start + places.length, true)}`);
      text.append(line(QUERY, "query "), " ".repeat(digits + 8) + places.map((at) => MARKS[columns.kind(at)]).join(""), line(TARGET, "target"), "\n");
    }
  });
  const key = ["mismatch", ...(similar.size ? ["similar"] : []), "gap"].map((kind) => html("span", { class: kind }, kind));
  const node = html("div", {}, html("div", { class: "controls" }, html("h3", {}, "Letter by letter"), ...key, pages), html("div", { class: "scroll" }, text));
  const jump = (from, to) => {
    marked = [from, to];
    turnTo(from);
    text.querySelector(".marked")?.scrollIntoView({ block: "center" });
  };
  return { node, jump };
}

function identityAlong(columns, jump) {
  const MOST_WINDOWS = 200, SHORTEST_WINDOW = 10, count = columns.ops.length;
  if (count < 4 * SHORTEST_WINDOW) return null;
  const size = Math.max(SHORTEST_WINDOW, Math.ceil(count / MOST_WINDOWS));
  const windows = Array.from({ length: Math.ceil(count / size) }, (_, at) => columns.ops.slice(at * size, (at + 1) * size));
  const values = windows.map((ops) => percent(ops.split("=").length - 1, ops.length));
  const tip = (at) => `${values[at].toFixed(0)}% identical from target position ${number(columns.position(TARGET, at * size))}`;
  const chart = barChart(values, { width: sectionWidth(), height: 70, most: 100, unit: "%", tip, onclick: (at) => jump(at * size, at * size + 1),
    from: columns.position(TARGET, 0), to: columns.position(TARGET, count, true) });
  return html("div", { id: "along" }, html("h3", {}, "Identity along the alignment ", soft(`in steps of ${number(size)} columns, with the target's positions`)), chart);
}

function differencesView(columns, jump) {
  const PER_PAGE = 10, LONGEST_SHOWN = 12, all = columns.differences();
  const pages = html("span", { id: "difference-pages", class: "pages" }), body = html("tbody", { id: "differences" });
  const letters = (side, { from, to }) => (to - from > LONGEST_SHOWN ? counted(to - from, "letter") : columns.rows[side].slice(from, to).join(""));
  const words = (it) => ({
    X: `${letters(TARGET, it)} in the target, ${letters(QUERY, it)} in the query`,
    I: `${letters(QUERY, it)} only in the query`,
    D: `${letters(TARGET, it)} only in the target`,
  })[it.op];
  const place = (side, it) => (it.op === "DI"[side] ? `after ${number(columns.position(side, it.from, true))}` : number(columns.position(side, it.from)));
  const row = (it) => clickableRow(() => jump(it.from, it.to), html("td", {}, place(TARGET, it)), html("td", {}, place(QUERY, it)), html("td", { class: "name" }, words(it)));
  paginate(pages, all.length, PER_PAGE, "differences", (from, to) => body.replaceChildren(...all.slice(from, to).map(row)));
  const head = html("tr", {}, html("th", {}, "In target"), html("th", {}, "In query"), html("th", { class: "name" }, "Difference"));
  return html("div", {}, html("div", { class: "controls" }, html("h3", {}, "Differences ", all.length > 0 && soft("click one to see it")), pages),
    all.length > 0 && html("div", { class: "scroll" }, html("table", {}, html("thead", {}, head), body)));
}

const clickableRow = (action, ...cells) => html("tr", { tabindex: 0, onclick: action, onkeydown: (event) => event.key === "Enter" && action() }, ...cells);

function summary(hit) {
  const significance = hit.e_value ? ` (${hit.bits} bits, E-value ${hit.e_value})` : "";
  const part = (side, name) => `${name} ${range(span(hit, side))} (${covered(span(hit, side)).toFixed(0)}% of ${number(span(hit, side)[2])})`;
  return `${identity(hit).toFixed(1)}% identity: ${number(hit.matches)} of ${counted(hit.columns, "column")} match. ` +
    `${scoreName} ${number(hit.score)}${significance}. It covers ${part(QUERY, "query")} and ${part(TARGET, "target")}.` +
    (hit.frame ? ` The DNA is read in frame ${hit.frame}.` : hit.strand === "-" ? " The query matches as its reverse complement." : "") +
    (hit.target_span[1] > hit.target_span[2] ? " It crosses the target's origin." : "");
}

const panel = html("section", { id: "alignment" });

// Fills the one panel that shows an alignment, wherever a view has put it.
function showAlignment(hit) {
  for (const row of document.querySelectorAll("tr")) row.classList.toggle("chosen", row.hit === hit);
  const siblings = hits.filter((other) => other.query === hit.query && other.target === hit.target && `${other.records}` === `${hit.records}`);
  const described = [hit.query, hit.target].map((name, side) => hit.descriptions[side] && html("p", { class: "soft" }, `${name}: ${hit.descriptions[side]}`));
  const plot = html("div", { id: "path" }, html("h3", {}, "Where they match ", siblings.some((it) => it.strand === "-") && soft("orange is the reverse strand")),
    dotPlot(siblings, hit, showAlignment));
  panel.replaceChildren(html("h2", { id: "alignment-title" }, `${hit.query} against ${hit.target}`), ...described, html("p", { id: "summary" }, summary(hit)));
  if (!hit.detail) return panel.append(plot, html("p", { class: "notice" }, "This alignment's letters were left out to keep the page small. The pair format has them."));
  const columns = new Columns(hit), { node, jump } = rowsView(columns);
  fill(panel, {}, [identityAlong(columns, jump), html("div", { class: "side-by-side" }, plot, differencesView(columns, jump)), node]);
}
