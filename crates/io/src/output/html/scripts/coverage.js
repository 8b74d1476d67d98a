
function coverageChart([name, length]) {
  const record = Object.hasOwn(coverage.records, name) && coverage.records[name];
  if (!record) return html("h3", {}, name, soft(` ${counted(length, "base")}, no reads`));
  const { reads, bin, bases } = record, end = (at) => Math.min(length, (at + 1) * bin);
  const depths = bases.map((count, at) => count / (end(at) - at * bin)), mean = bases.reduce((sum, count) => sum + count) / length;
  const tip = (at) => `${depths[at].toFixed(1)} reads deep from ${number(at * bin + 1)} to ${number(end(at))}`;
  return html("div", {}, html("h3", {}, name, soft(` ${counted(length, "base")}, ${counted(reads, "read")}, mean depth ${number(Number(mean.toPrecision(3)))}`)),
    barChart(depths, { width: sectionWidth(), height: 80, from: 1, to: length, unit: "×", tip }));
}

function mapView() {
  const PER_PAGE = 8, { mapped, sure } = coverage, reads = mapped + missed, width = sectionWidth();
  const shares = [[sure, "#1f6fb2", "mapped to one clear place (MAPQ 20 or more)"],
    [mapped - sure, "#9cc3e6", "mapped, but with a rival place or a score near the threshold"], [missed, "#c3cad3", "not mapped"]];
  let passed = 0;
  const block = ([count, colour]) => svg("rect", { x: (width * ((passed += count) - count)) / Math.max(1, reads), width: (width * count) / Math.max(1, reads), height: 22, fill: colour });
  const key = ([count, colour, words]) => html("div", {}, html("span", { class: "swatch", style: `background: ${colour}` }),
    `${number(count)} (${percent(count, reads).toFixed(1)}%) ${words}`);
  const records = new Map([...run.records, ...Object.entries(coverage.records).map(([name, { length }]) => [name, length])]);
  const readsOf = ([name]) => (Object.hasOwn(coverage.records, name) ? coverage.records[name].reads : 0);
  const busiestFirst = [...records].sort((a, b) => readsOf(b) - readsOf(a));
  const pages = html("span", { id: "record-pages", class: "pages" }), charts = html("div", { id: "coverage" });
  paginate(pages, records.size, PER_PAGE, "records", (from, to) => charts.replaceChildren(...busiestFirst.slice(from, to).map(coverageChart)));
  const unlisted = run.record_count > records.size ? ` ${number(records.size)} of ${number(run.record_count)} records are listed.` : "";
  const help = soft(`The height is the number of reads over each position. Records with the most reads come first.${unlisted}`);
  return {
    title: `${percent(mapped, reads).toFixed(1)}% of ${counted(reads, "read")} mapped`,
    lead: run.seeded ? "The reads were placed by seeds. The column Proved says how much is certain of each row."
      : "A mapped read has its best alignment in the whole reference. An unmapped one has none that reaches the threshold.",
    parts: [section("Reads", drawing(width, 28, ...shares.map(block)), ...shares.map(key)),
      section("Coverage along the reference", html("div", { class: "controls" }, help, pages), charts),
      spreadCharts("Mapped reads"), total > 0 && flatList("Mapped reads"), missList("Unmapped reads")],
  };
}
