
const has = (field) => hits.some((hit) => hit[field] !== null && hit[field] !== undefined);
const described = (name, description) => html("span", {}, name, description && soft(` ${description}`));

// Each has a title, the value that sorts it, and what is shown.
const COLUMNS = {
  query: ["Query", (hit) => hit.query, (hit) => described(hit.query, hit.descriptions[QUERY])],
  target: ["Target", (hit) => hit.target, (hit) => described(hit.target, hit.descriptions[TARGET])],
  score: [scoreName, (hit) => hit.score, (hit) => number(hit.score)],
  ...(has("e_value") && { eValue: ["E-value", (hit) => Number(hit.e_value), (hit) => hit.e_value] }),
  identity: ["Identity", identity, (hit) => `${identity(hit).toFixed(1)}%`],
  cover: ["Query covered", (hit) => covered(hit.query_span), (hit) => `${covered(hit.query_span).toFixed(0)}%`],
  inQuery: ["In query", (hit) => hit.query_span[0], (hit) => range(hit.query_span)],
  inTarget: ["In target", (hit) => hit.target_span[0], (hit) => range(hit.target_span)],
  ...(hits.some((hit) => hit.strand === "-") && { strand: ["Strand", (hit) => hit.strand, (hit) => hit.strand] }),
  ...(has("frame") && { frame: ["Frame", (hit) => hit.frame, (hit) => String(hit.frame)] }),
  ...(has("mapq") && { mapq: ["MAPQ", (hit) => hit.mapq, (hit) => String(hit.mapq)] }),
  ...(has("proved") && { proved: ["Proved", (hit) => hit.proved, (hit) => hit.proved] }),
};
const collator = new Intl.Collator("en", { numeric: true });
let sorting = { column: "score", direction: scoreName === "Score" ? -1 : 1 };

function sorted(some) {
  const key = COLUMNS[sorting.column][1];
  return [...some].sort((a, b) => sorting.direction * (typeof key(a) === "string" ? collator.compare(key(a), key(b)) : key(a) - key(b)));
}

// A click on a heading changes the order of every table, and calls `redraw`.
function hitTable(some, { without = [], choose, redraw }) {
  const names = Object.keys(COLUMNS).filter((name) => !without.includes(name));
  const look = (name) => ({ class: `${name}${name === "query" || name === "target" ? " name" : ""}` });
  const heading = (name) => {
    const onclick = () => {
      sorting = { column: name, direction: name === sorting.column ? -sorting.direction : 1 };
      redraw();
    };
    const order = name === sorting.column ? { "aria-sort": sorting.direction > 0 ? "ascending" : "descending" } : {};
    return html("th", { ...look(name), ...order }, html("button", { onclick }, COLUMNS[name][0]));
  };
  const row = (hit) => Object.assign(clickableRow(() => choose(hit), ...names.map((name) => html("td", look(name), COLUMNS[name][2](hit)))), { hit });
  return html("div", { class: "scroll" }, html("table", { class: "hits" }, html("thead", {}, html("tr", {}, ...names.map(heading))), html("tbody", {}, ...some.map(row))));
}

// A spreadsheet would take text that starts with = + - or @ for a formula, so such text gets an apostrophe first.
function asText(text) {
  const plain = text.replace(/[\t\r\n]/g, " ").replace(/^(?=\s*[=+\-@])/, "'");
  return /["]/.test(plain) ? `"${plain.replaceAll('"', '""')}"` : plain;
}

function saveTable(some) {
  const fields = {
    query: (hit) => asText(hit.query), query_description: (hit) => asText(hit.descriptions[QUERY]),
    target: (hit) => asText(hit.target), target_description: (hit) => asText(hit.descriptions[TARGET]),
    strand: (hit) => (hit.strand === "-" ? "reverse" : "forward"), [run.score_name]: (hit) => hit.score,
    ...(has("e_value") && { bitscore: (hit) => hit.bits, evalue: (hit) => hit.e_value }),
    identity: (hit) => (identity(hit) / 100).toFixed(4), query_coverage: (hit) => (covered(hit.query_span) / 100).toFixed(4),
    query_start: (hit) => hit.query_span[0] + 1, query_end: (hit) => hit.query_span[1],
    target_start: (hit) => hit.target_span[0] + 1, target_end: (hit) => hit.target_span[1],
    ...(has("frame") && { frame: (hit) => hit.frame }), ...(has("mapq") && { mapq: (hit) => hit.mapq }),
    ...(has("proved") && { proved: (hit) => hit.proved }),
  };
  const lines = [Object.keys(fields), ...some.map((hit) => Object.values(fields).map((field) => field(hit)))];
  // The byte order mark tells spreadsheets that this is UTF-8.
  const file = new Blob(["\ufeff", ...lines.map((line) => `${line.join("\t")}\n`)], { type: "text/tab-separated-values" });
  download("hits.tsv", file);
}

// The filters and the button that saves. `kept()` gives the hits that pass.
function filters(redraw) {
  const name = html("input", { id: "name", type: "search", placeholder: "name or description", oninput: redraw });
  const least = html("input", { id: "identity", type: "number", min: 0, max: 100, placeholder: 0, oninput: redraw });
  const words = (hit) => [hit.query, hit.target, ...hit.descriptions].join(" ").toLowerCase();
  const kept = () => hits.filter((hit) => identity(hit) >= Number(least.value) && words(hit).includes(name.value.trim().toLowerCase()));
  const pages = html("span", { id: "hit-pages", class: "pages" });
  const controls = html("div", { class: "controls" }, html("label", {}, "Find ", name), html("label", {}, "Identity from ", least, " %"),
    html("button", { id: "save", onclick: () => saveTable(kept()) }, "Save these hits as TSV"), pages);
  return { controls, kept, pages };
}

// All the hits in one table, with the chosen one's alignment below it.
function flatList(title) {
  const PER_PAGE = 10, box = html("div", {});
  const redraw = () => {
    const shown = sorted(kept());
    paginate(pages, shown.length, PER_PAGE, "hits", (from, to) => box.replaceChildren(hitTable(shown.slice(from, to), { choose, redraw })));
  };
  const choose = (hit) => {
    node.after(panel);
    showAlignment(hit);
  };
  const { controls, kept, pages } = filters(redraw), node = section(title, controls, box);
  redraw();
  return node;
}

function missList(title) {
  const item = ({ name, description }) => html("li", {}, described(name, description));
  const more = missed > misses.length && html("li", {}, `and ${number(missed - misses.length)} more`);
  const list = html("details", missed <= 10 ? { open: "" } : {}, html("summary", {}, "Their names"), html("ul", {}, ...misses.map(item), more));
  return missed > 0 && fill(section(title, list), { id: "misses" }, []);
}
