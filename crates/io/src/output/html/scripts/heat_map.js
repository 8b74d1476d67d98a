
// Joins the two most alike groups again and again, by their mean identity (UPGMA). Gives the root of the tree.
function cluster(identities) {
  const alike = identities.map((row) => row.map((value) => value ?? 0));
  const groups = new Map(identities.map((_, leaf) => [leaf, { leaves: [leaf], identity: 100 }]));
  while (groups.size > 1) {
    const keys = [...groups.keys()];
    let [a, b] = keys;
    keys.forEach((i, at) => {
      for (let later = at + 1; later < keys.length; later++) if (alike[i][keys[later]] > alike[a][b]) [a, b] = [i, keys[later]];
    });
    const children = [groups.get(a), groups.get(b)], [m, n] = children.map((child) => child.leaves.length);
    groups.set(a, { children, leaves: children.flatMap((child) => child.leaves), identity: alike[a][b] });
    groups.delete(b);
    for (const other of keys) alike[a][other] = alike[other][a] = (m * alike[a][other] + n * alike[b][other]) / (m + n);
  }
  return [...groups.values()][0];
}

// The tree's branches, with its root at the left. `middleOf(leaf)` is a leaf's height on the page.
function branches(root, width, middleOf) {
  const lines = [], across = (node) => 1 + ((width - 4) * (node.identity - root.identity)) / Math.max(1e-9, 100 - root.identity);
  const draw = (node) => {
    if (!node.children) return middleOf(node.leaves[0]);
    const [upper, lower] = node.children.map(draw), [first, second] = node.children.map(across);
    lines.push(svg("path", { class: "branch", d: `M${first},${upper}H${across(node)}V${lower}H${second}` }));
    return (upper + lower) / 2;
  };
  draw(root);
  return lines;
}

// One pixel for each pair, to be scaled up. It stays quick with hundreds of sequences.
function cellsImage(order, identities, lowest) {
  const canvas = html("canvas", { width: order.length, height: order.length }), pen = canvas.getContext("2d");
  order.forEach((a, row) => order.forEach((b, column) => {
    pen.fillStyle = identities[a][b] === null ? "#eceff3" : shade((identities[a][b] - lowest) / (100 - lowest));
    pen.fillRect(column, row, 1, 1);
  }));
  return canvas.toDataURL();
}

function heatMapView() {
  const TREE = 70, SMALLEST_NAMED = 11, SMALLEST_NUMBERED = 26, MOST_NAMED = 100, LETTER_PIXELS = 6.8;
  const numbers = Object.keys(heatMap.names).map(Number), names = Object.values(heatMap.names), count = names.length;
  const placeOf = new Map(numbers.map((record, at) => [record, at]));
  const identities = names.map((_, a) => names.map((_, b) => (a === b ? 100 : null)));
  for (const [query, target, thousandths] of heatMap.cells) {
    identities[placeOf.get(query)][placeOf.get(target)] = identities[placeOf.get(target)][placeOf.get(query)] = thousandths / 10;
  }
  const lowest = Math.min(99, Math.floor(heatMap.cells.reduce((least, cell) => Math.min(least, cell[2] / 10), 100)));
  const root = cluster(identities), order = root.leaves, named = count <= MOST_NAMED;
  const margin = named ? 8 + LETTER_PIXELS * Math.max(...names.map((name) => name.length)) : 0;
  const step = Math.max(named ? SMALLEST_NAMED : 1, Math.min(40, (sectionWidth() - TREE - margin) / count)), size = step * count;
  const readout = html("p", { id: "readout" }, "Click a cell to see its alignment.");
  const cursor = svg("rect", { class: "cursor", width: 0, height: step });
  const words = (a, b) => `${names[a]} and ${names[b]}: ${identities[a][b] === null ? "no hit" : `${identities[a][b]}% identity`}`;
  const open = (a, b) => {
    fill(cursor, { x: TREE + step * order.indexOf(b), y: step * order.indexOf(a), width: step }, []);
    const hit = hits.find(({ records }) => records[0] === numbers[Math.min(a, b)] && records[1] === numbers[Math.max(a, b)]);
    node.after(panel);
    if (hit) showAlignment(hit);
    else panel.replaceChildren(html("h2", {}, words(a, b)), a === b || identities[a][b] === null ? "" : "This alignment was left out to keep the page small.");
    panel.scrollIntoView({ block: "nearest" });
  };
  const under = (event) => {
    const box = event.target.getBoundingClientRect(), leaf = (share) => order[Math.max(0, Math.min(count - 1, Math.floor(share * count)))];
    return [leaf((event.clientY - box.top) / box.height), leaf((event.clientX - box.left) / box.width)];
  };
  const cells = svg("image", { id: "cells", class: "cells", href: cellsImage(order, identities, lowest), x: TREE, y: 0, width: size, height: size,
    onclick: (event) => open(...under(event)), onmousemove: (event) => readout.replaceChildren(words(...under(event))) });
  const labels = order.flatMap((leaf, at) => (named ? [
    label(TREE + size + 4, step * (at + 0.5) + 4, "start", names[leaf], { class: "row-name" }),
    label(size + 4, 4 - TREE - step * (at + 0.5), "start", names[leaf], { transform: "rotate(90)" })] : []));
  const value = (a, row) => (b, column) => identities[a][b] !== null && label(TREE + step * (column + 0.5), step * (row + 0.5) + 4, "middle", identities[a][b].toFixed(0),
    { class: "value", style: `fill: ${identities[a][b] - lowest > 0.55 * (100 - lowest) ? "#fff" : "#1d2733"}` });
  const values = step >= SMALLEST_NUMBERED ? order.flatMap((a, row) => order.map(value(a, row))) : [];
  const tree = branches(root, TREE, (leaf) => step * (order.indexOf(leaf) + 0.5));
  const picture = drawing(TREE + size + margin, size + margin, ...tree, cells, ...labels, ...values, cursor);
  const node = section("Who is like whom", shadeKey(lowest), readout, html("div", { class: "scroll scrolls" }, picture));
  return {
    title: `${counted(count, "sequence")}, all against all`,
    lead: `Alike sequences are put side by side, and the tree shows how they group.${heatMap.has_more ? " The map has the file's first sequences only." : ""}`,
    parts: [node, flatList("The pairs")],
  };
}
