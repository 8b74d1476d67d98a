
function groupedByQuery(some) {
  const groups = new Map();
  for (const hit of some) {
    // `find` numbers its texts first, so the name and the length tell the query there.
    const key = JSON.stringify([hit.query, hit.query_span[2], run.command === "find" || hit.records[0]]);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(hit);
  }
  return [...groups.values()];
}

// Each hit as a bar under the part of the query that it covers.
function alongQuery(some, lowest, choose) {
  const ROW = 9, width = sectionWidth(), length = Math.max(1, some[0].query_span[2]), pixel = (place) => (width * place) / length;
  const bar = (hit, row) => svg("rect", {
    class: "hit", x: pixel(hit.query_span[0]), y: 26 + row * ROW, width: Math.max(2, pixel(hit.query_span[1] - hit.query_span[0])), height: ROW - 3,
    fill: shade((identity(hit) - lowest) / (100 - lowest)), stroke: "#5b6877", "stroke-width": 0.4, onclick: () => choose(hit),
  }, svg("title", {}, `${hit.target} ${hit.descriptions[TARGET]}: ${identity(hit).toFixed(1)}% identity`));
  const name = (hit, row) => label(width + 4, 32 + row * ROW, "start", hit.target, { class: "saved", style: "font-size: 8px" });
  return drawing(width, 30 + some.length * ROW, label(0, 11, "start", "1"), label(width / 2, 11, "middle", "query"), label(width, 11, "end", number(length)),
    svg("rect", { class: "track", x: 0, y: 15, width, height: 7 }), ...some.map(bar), ...some.map(name));
}

function searchView() {
  const FIRST_SHOWN = 10, HITS_PER_PAGE = 30, list = html("div", { id: "groups" }), opened = new Set();
  const lowest = Math.min(90, 10 * Math.floor(Math.min(...hits.map(identity)) / 10));
  const card = (group) => {
    const [first] = group, shown = sorted(group).slice(0, opened.has(first) ? group.length : FIRST_SHOWN);
    const choose = (hit) => {
      node.after(panel);
      showAlignment(hit);
      panel.scrollIntoView({ block: "nearest" });
    };
    const showAll = () => {
      opened.add(first);
      node.replaceWith(card(group));
    };
    const node = section(described(first.query, first.descriptions[QUERY]), alongQuery(shown, lowest, choose),
      hitTable(shown, { without: ["query"], choose, redraw }),
      shown.length < group.length && html("button", { onclick: showAll }, `Show all ${number(group.length)} hits`));
    return node;
  };
  const redraw = () => {
    const groups = groupedByQuery(kept()), usual = Math.min(FIRST_SHOWN, kept().length / Math.max(1, groups.length)) + 2;
    paginate(pages, groups.length, Math.ceil(HITS_PER_PAGE / usual), "queries", (from, to) => list.replaceChildren(...groups.slice(from, to).map(card)));
  };
  const { controls, kept, pages } = filters(redraw);
  redraw();
  const help = html("p", { class: "soft" }, "Under each query, a bar shows the part that a hit covers. Click a bar or a row to see the alignment.");
  const found = groupedByQuery(hits).length;
  return {
    title: `${counted(total, "hit")}${total === hits.length && total ? ` for ${counted(found, "query", "queries")}` : ""}`,
    lead: missed ? `${counted(missed, "query has", "queries have")} no hit.` : total ? "Every query has a hit." : "",
    parts: [total > 0 && html("section", {}, controls, help, shadeKey(lowest)), list, missList("Queries without a hit"), spreadCharts("Hits")],
  };
}

function pairView() {
  const box = html("div", {}), [first] = sorted(hits);
  const redraw = () => box.replaceChildren(hitTable(sorted(hits), { without: ["query", "target"], choose: showAlignment, redraw }));
  redraw();
  return {
    title: `${first.query} against ${first.target}`,
    lead: hits.length > 1 ? `They align in ${counted(hits.length, "way")}. Click a row, or a line in the plot, to see one.` : "",
    parts: [hits.length > 1 && section("Hits", box), panel],
    start: () => showAlignment(first),
  };
}
