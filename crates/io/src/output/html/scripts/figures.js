
// A chart, with a button that saves it.
function drawing(width, height, ...children) {
  const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, width, role: "img" }, ...children);
  return html("div", { class: "figure" }, picture, html("button", { class: "save-figure", onclick: () => saveFigure(picture) }, "Save as SVG"));
}

// The headings above a chart name its sequences, and the settings name their files.
function captionOf(picture) {
  const headings = [];
  for (let box = picture.parentElement; box.id !== "view"; box = box.parentElement) {
    headings.unshift(...[...box.children].filter((child) => child.matches("h2, h3")).map((heading) => heading.textContent));
  }
  const files = run.facts.filter(([name]) => name === "Queries" || name === "Targets").map(([name, value]) => `${name}: ${value}`);
  return [...headings, files.join("; ")];
}

// The file stands alone, so each shape takes its style along. Labels of the class "saved" appear only there.
function saveFigure(picture) {
  const STYLES = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "stroke-linejoin", "font-size", "image-rendering"];
  const LINE = 16, LETTER = 7, MARGIN = 8, copy = picture.cloneNode(true), copies = copy.querySelectorAll("*");
  picture.querySelectorAll("*").forEach((shape, at) => {
    const style = getComputedStyle(shape);
    for (const name of STYLES) copies[at].style.setProperty(name, style.getPropertyValue(name));
  });
  const caption = captionOf(picture), top = LINE * caption.length + 2 * MARGIN, drawn = picture.viewBox.baseVal;
  const longest = (texts) => LETTER * Math.max(0, ...texts.map((text) => text.length));
  const beside = longest([...copy.querySelectorAll(".saved")].map((name) => name.textContent));
  const width = Math.max(drawn.width + beside, longest(caption)) + 2 * MARGIN, height = top + drawn.height + MARGIN;
  const file = svg("svg", { viewBox: `0 0 ${width} ${height}`, width, height, "font-family": "sans-serif" }, svg("rect", { width, height, fill: "#fff" }),
    ...caption.map((text, at) => label(MARGIN, LINE * (at + 1), "start", text, { "font-size": 12 })),
    svg("g", { transform: `translate(${MARGIN} ${top})` }, ...copy.childNodes));
  download("figure.svg", new Blob([new XMLSerializer().serializeToString(file)], { type: "image/svg+xml" }));
}

const download = (name, file) => html("a", { href: URL.createObjectURL(file), download: name }).click();
