
function chooseView() {
  const onePair = hits.length > 0 && hits.every((hit) => `${hit.records}` === `${hits[0].records}`);
  if (genomes) return genomesView();
  if (coverage) return mapView();
  // In one file, the last sequence has no later one to hit, and is no miss.
  if (onePair && total === hits.length && (heatMap || !missed)) return pairView();
  return heatMap?.cells.length ? heatMapView() : searchView();
}

const view = chooseView();
document.title = byId("title").textContent = `antidiag ${run.command}: ${view.title}`;
byId("lead").textContent = view.lead;
fill(byId("view"), {}, view.parts);
view.start?.();
byId("version").textContent = `Made by antidiag ${run.version}. Positions count from 1.`;
byId("facts").append(...run.facts.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
const bare = hits.filter((hit) => !hit.detail).length;
byId("omitted").textContent = [
  total > hits.length && `The tables hold the best ${number(hits.length)} of ${number(total)} hits; the charts count them all.`,
  bare > 0 && `The letters of ${counted(bare, "hit")} were left out to keep the page small.`,
].filter(Boolean).join(" ");
byId("omitted").hidden = !byId("omitted").textContent;
