
// Records end to end along one axis. Gives the whole length, and where each starts.
function laidOut(records) {
  let total = 0;
  const starts = new Map([...records].map(([key, length]) => [key, (total += length) - length]));
  return { total: Math.max(1, total), starts };
}

const blocksOf = (genome) => genome.contigs.flatMap((contig) => contig.blocks.map((block) => ({ contig, block })));
const referenceAxis = (genome) => laidOut(new Map([...run.records, ...blocksOf(genome).map(({ block }) => [block.target, block.target_length])]));

// Contigs stand in the order of their longest blocks in the reference, so that a draft makes a diagonal.
function contigAxis(genome, reference) {
  const reach = ({ points }) => points.at(-1)[TARGET] - points[0][TARGET];
  const home = ({ blocks }) => {
    const longest = blocks.reduce((best, block) => (reach(block) > reach(best) ? block : best), blocks[0]);
    return longest ? reference.starts.get(longest.target) + longest.points[0][TARGET] : reference.total;
  };
  const ordered = genome.contigs.map((contig) => [home(contig), contig]).sort((a, b) => a[0] - b[0]);
  return laidOut(ordered.map(([, contig]) => [contig, contig.length]));
}

function genomePlot(genome, reference) {
  const MARGIN = 44, LETTER = 6.5, NARROWEST = 4, size = Math.min(640, sectionWidth() - MARGIN - 4);
  const axes = [contigAxis(genome, reference), reference];
  const pixel = (side, key, place) => MARGIN + (size * (axes[side].starts.get(key) + place)) / axes[side].total;
  const text = (side, along, across, words) => (side === TARGET ? label(along, across, "middle", words) : label(-along, across, "middle", words, { transform: "rotate(-90)" }));
  const marks = (side) => [...axes[side].starts].flatMap(([key, start], at, all) => {
    const from = pixel(side, key, 0), room = (size * ((all[at + 1]?.[1] ?? axes[side].total) - start)) / axes[side].total, name = key.name ?? key;
    const [along, across] = side === TARGET ? "xy" : "yx";
    const divide = svg("line", { class: "divide", [`${along}1`]: from, [`${along}2`]: from, [`${across}1`]: MARGIN, [`${across}2`]: MARGIN + size });
    return [room > NARROWEST && divide, room > LETTER * name.length && text(side, from + room / 2, MARGIN - 6, name)];
  });
  const line = ({ contig, block }) => svg("polyline", {
    class: `path ${block.strand === "-" ? "reverse" : ""}`,
    points: block.points.map(([i, j]) => `${pixel(TARGET, block.target, j).toFixed(1)},${pixel(QUERY, contig, i).toFixed(1)}`).join(" "),
  }, svg("title", {}, `${contig.name} on ${block.target} ${range([block.points[0][TARGET], block.points.at(-1)[TARGET], block.target_length])}`));
  const title = (side, name) => text(side, MARGIN + size / 2, 16, `${name}, ${counted(axes[side].total, "base")}`);
  return drawing(size + MARGIN + 4, size + MARGIN + 4, title(TARGET, run.reference.name), title(QUERY, genome.name), ...marks(TARGET), ...marks(QUERY),
    svg("rect", { class: "frame", x: MARGIN, y: MARGIN, width: size, height: size }), ...blocksOf(genome).map(line));
}

function identityAlongReference(genome, reference) {
  const BINS = 250, bin = Math.ceil(reference.total / BINS), sums = Array.from({ length: Math.ceil(reference.total / bin) }, () => [0, 0]);
  for (const { block } of blocksOf(genome)) {
    const start = reference.starts.get(block.target);
    block.points.slice(1).forEach(([, end, matches, differences], at) => {
      const from = start + block.points[at][TARGET], to = start + end;
      for (let index = Math.floor(from / bin); index * bin < to && to > from; index++) {
        const share = (Math.min(to, (index + 1) * bin) - Math.max(from, index * bin)) / (to - from);
        sums[index][0] += share * matches;
        sums[index][1] += share * (matches + differences);
      }
    });
  }
  const values = sums.map(([matches, all]) => percent(matches, all));
  const least = Math.min(99, ...values.filter(Boolean).map((value) => Math.ceil(value) - 2));
  const tip = (at) => `${values[at] ? `${values[at].toFixed(2)}% identical` : "not aligned"} from ${number(at * bin + 1)}`;
  return barChart(values, { width: sectionWidth(), least, most: 100, unit: "%", from: 1, to: reference.total, tip });
}

// The breaks and the long gaps, in each contig's order. Each has excerpts with their titles.
function eventsOf(genome) {
  const facing = (block, isLater) => block.ends[Number((block.strand === "-") === isLater)];
  const where = (block, place) => `${block.target} ${number(place)}`;
  const ofBreak = (contig, before, after) => {
    const left = facing(before, false), right = facing(after, true), skipped = right.query_span[0] - left.query_span[1];
    const from = left.target_span[Number(before.strand === "+")], to = right.target_span[Number(after.strand === "-")];
    const words = `Break: goes on at ${where(after, to)}${before.strand === after.strand ? "" : ", on the other strand"}`;
    return { contig, place: left.query_span[1], inReference: where(before, from), words: skipped ? `${words}, after ${counted(skipped, "unaligned base")}` : words,
      excerpts: [[`Before the break, on ${before.target}`, left], [`After the break, on ${after.target}`, right]] };
  };
  const ofGap = (contig, block, gap) => {
    const words = `${gap.is_insertion ? "Insertion" : "Deletion"} of ${counted(gap.length, "base")}`;
    return { contig, place: gap.place[QUERY], inReference: where(block, gap.place[TARGET]), words, excerpts: [[`${words}, on ${block.target}`, gap.excerpt]] };
  };
  return genome.contigs.flatMap((contig) => contig.blocks.flatMap((block, at) => [
    ...(at ? [ofBreak(contig, contig.blocks[at - 1], block)] : []), ...block.long_gaps.map((gap) => ofGap(contig, block, gap)),
  ]).sort((a, b) => a.place - b.place));
}

// A table whose rows open something. A column is a title, its text for an item, and whether that is a name.
function pagedTable(id, items, noun, columns, choose) {
  const PER_PAGE = 10, pages = html("span", { class: "pages" }), body = html("tbody", { id }), look = (isName) => (isName ? { class: "name" } : {});
  const row = (item) => clickableRow(() => choose(item), ...columns.map(([, text, isName]) => html("td", look(isName), text(item))));
  paginate(pages, items.length, PER_PAGE, noun, (from, to) => body.replaceChildren(...items.slice(from, to).map(row)));
  const head = html("thead", {}, html("tr", {}, ...columns.map(([title, , isName]) => html("th", look(isName), title))));
  return [html("div", { class: "controls" }, soft("Click a row to open it."), pages), html("div", { class: "scroll" }, html("table", {}, head, body))];
}

function genomeParts(genome) {
  const reference = referenceAxis(genome), letters = html("div", { id: "letters" }), title = `${genome.name} against ${run.reference.name}`;
  const open = ({ contig, excerpts }) => {
    letters.replaceChildren(...excerpts.flatMap(([words, excerpt]) => [html("h3", {}, `${contig.name}: ${words}`), rowsView(new Columns(excerpt)).node]));
    letters.scrollIntoView({ block: "nearest" });
  };
  const columns = [["Contig", (it) => it.contig.name, true], ["After base", (it) => number(it.place)], ["In the reference", (it) => it.inReference, true], ["What", (it) => it.words, true]];
  return [
    genome.left_out > 0 && html("p", { class: "notice" }, `${counted(genome.left_out, "contig")} of this genome would make the page too large to draw. The summary counts them.`),
    section(title, html("div", { id: "path" }, html("h3", {}, "Where they match ", soft("blue is the forward strand, and orange the reverse")), genomePlot(genome, reference)),
      html("div", { id: "along" }, html("h3", {}, "Identity along the reference"), identityAlongReference(genome, reference))),
    section("Breaks and long indels", ...pagedTable("events", eventsOf(genome), "events", columns, open), letters),
  ];
}

function genomesView() {
  const chosen = html("div", {}), choose = (genome) => chosen.replaceChildren(...genomeParts(genome).filter(Boolean)), { list } = genomes;
  const share = (at, decimals) => (genome) => `${(100 * genome.figures[at]).toFixed(decimals)}%`, count = (at) => (genome) => number(Number(genome.figures[at]));
  const columns = [["Genome", (genome) => genome.name, true], ["Identity", share(0, 3)], ["Of it aligned", share(1, 1)], ["Of the reference aligned", share(2, 1)],
    ["Substitutions", count(3)], ["Indels", count(4)], ["Breaks", count(5)]];
  return {
    title: `${list.length === 1 ? list[0].name : counted(list.length, "genome")} against ${run.reference.name}`,
    lead: `The blocks were found by seeds, and no base of a genome is in two of them.${genomes.has_more ? " The page has the first genomes only." : ""}`,
    parts: [section("Summary", ...pagedTable("genomes", list, "genomes", columns, choose)), chosen],
    start: () => list.length && choose(list[0]),
  };
}
