
// Bars over a range, with a scale on the left. `tip(index)` describes one.
function barChart(values, { width, height = 110, from, to, least = 0, most = Math.max(...values), unit = "", tip, onclick }) {
  const left = 50, step = (width - left) / values.length, gap = step > 6 ? 1 : 0;
  const bars = values.map((value, at) => {
    const size = value && Math.max(1, (height * (value - least)) / (most - least));
    const shape = { class: "bar", x: left + at * step, y: 8 + height - size, width: step - gap + 0.3, height: size };
    return svg("rect", onclick ? { ...shape, class: "bar hit", onclick: () => onclick(at) } : shape, svg("title", {}, tip(at)));
  });
  return drawing(width, height + 26, svg("rect", { class: "track", x: left, y: 8 + height, width: width - left, height: 1 }), ...bars,
    label(left - 4, 16, "end", `${number(Number(most.toPrecision(3)))}${unit}`), label(left - 4, 8 + height, "end", least ? `${least}${unit}` : "0"),
    label(left, height + 22, "start", number(from)), label(width, height + 22, "end", number(to)));
}

function histogram({ low, width, counts }) {
  const tip = (bin) => `${number(counts[bin])} from ${number(low + bin * width)} to ${number(low + (bin + 1) * width)}`;
  return barChart(counts, { width: Math.min(560, sectionWidth()), from: low, to: low + width * counts.length, tip });
}

// A few hits have no spread worth a chart.
function spreadCharts(noun) {
  const FEWEST = 30;
  return total >= FEWEST && spread.scores.counts.length > 1 && html("div", { class: "cards" },
    section(`${noun} by identity (%)`, histogram(spread.identities)), section(`${noun} by ${scoreName.toLowerCase()}`, histogram(spread.scores)));
}

const runsOf = (hit) => [...(hit.detail?.cigar ?? "").matchAll(/(\d+)(\D)/g)].map(([, length, op]) => [Number(length), op]);
const lettersPerColumn = (side) => (run.translated === side ? 3 : 1);
const runsBackwards = (hit, side) => hit.strand === "-" && side === (run.translated ?? QUERY);

// The corners of a hit's path, each as a place in the query and in the target.
function corners(hit) {
  const ends = [QUERY, TARGET].map((side) => (runsBackwards(hit, side) ? span(hit, side).slice(0, 2).reverse() : span(hit, side)));
  const place = ends.map(([first]) => first), path = [[...place]];
  for (const [length, op] of runsOf(hit)) {
    for (const side of [QUERY, TARGET].filter((side) => op !== "DI"[side])) {
      place[side] += length * lettersPerColumn(side) * (runsBackwards(hit, side) ? -1 : 1);
    }
    path.push([...place]);
  }
  return [...path, ends.map((end) => end[1])];
}

// Every hit of one pair, with the target across and the query down.
function dotPlot(siblings, chosen, choose) {
  const size = 280, margin = 40;
  // Short hits in a long sequence would be dots, so the plot closes in on them.
  const extent = (side) => {
    const spans = siblings.map((hit) => span(hit, side)), length = spans[0][2];
    const from = Math.min(...spans.map(([start]) => start)), to = Math.max(...spans.map(([, end]) => end));
    return 8 * (to - from) > length && to <= length || to === from ? [0, Math.max(1, length)] : [from, to];
  };
  const extents = [extent(QUERY), extent(TARGET)];
  const pixel = (side, place) => margin + (size * (place - extents[side][0])) / (extents[side][1] - extents[side][0]);
  const line = (hit) => {
    const points = [...new Set(corners(hit).map(([i, j]) => `${pixel(TARGET, j).toFixed(1)},${pixel(QUERY, i).toFixed(1)}`))];
    const classes = `path hit ${hit.strand === "-" ? "reverse" : ""} ${hit === chosen && siblings.length > 1 ? "chosen" : ""}`;
    return svg("polyline", { class: classes, points: [points[0], ...points].join(" "), onclick: () => choose(hit) },
      svg("title", {}, `query ${range(hit.query_span)}, target ${range(hit.target_span)}, ${identity(hit).toFixed(1)}% identical`));
  };
  const upright = (along, anchor, text, across) => label(-along, across, anchor, text, { transform: "rotate(-90)" });
  const turn = chosen.target_span[2], origin = pixel(TARGET, turn), middle = margin + size / 2;
  const crossing = extents[TARGET][1] > turn && turn > 0 ? [
    svg("line", { class: "origin", x1: origin, x2: origin, y1: margin, y2: margin + size }), label(origin, margin + size + 12, "middle", "origin")] : [];
  return drawing(size + margin + 16, size + margin + 16, label(middle, 16, "middle", "position in the target"), upright(middle, "middle", "position in the query", 16),
    label(margin, 34, "start", number(extents[TARGET][0] + 1)), label(margin + size, 34, "end", number(onCircle(extents[TARGET][1], turn || 1))),
    upright(margin, "end", number(extents[QUERY][0] + 1), 34), upright(margin + size, "start", number(extents[QUERY][1]), 34),
    svg("rect", { class: "frame", x: margin, y: margin, width: size, height: size }), ...crossing, ...siblings.map(line));
}
