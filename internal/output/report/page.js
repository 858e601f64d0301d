// Names come from data files, so they reach the page only as text, never as markup.

const tip = document.getElementById("tip");
const verdicts = ["for", "too little", "against", "no Bayes factor"];

const fixed = (x, digits) => x === null ? "–" : x.toFixed(digits);
const signed = x => x === null ? "–" : (x < 0 ? "−" : "+") + Math.abs(x).toFixed(3);

function bayesFactor(edge) {
  const x = edge.bayes;
  if (x === null) return "–";
  const bound = edge.probability === 1 ? ">" : edge.probability === 0 ? "<" : "";
  return bound + (x >= 1e6 || x < 1e-3 ? x.toExponential(1) : String(Number(x.toPrecision(3))));
}

function showTip(event, text) {
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)) + "px";
  tip.style.top = Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4) + "px";
}

function describeEdge(edge) {
  const size = `${signed(edge.partial)} (sd ${fixed(edge.sd, 3)})`;
  return `${edge.from} ${edge.directed ? "→" : "–"} ${edge.to}
    probability ${fixed(edge.probability, 3)} ± ${fixed(edge.mcse, 3)}
    Bayes factor ${bayesFactor(edge)}
    ${edge.directed ? `coefficient ${size}` : `partial correlation ${size}\ncorrelation ${signed(edge.correlation)}`}`;
}

function describeNode(name, index, edges) {
  const strongest = edges.toSorted((a, b) => Math.abs(b.partial) - Math.abs(a.partial)).slice(0, 8);
  const way = edge => !edge.directed ? "" : edge.i === index ? "to " : "from ";
  return [name, `edges shown: ${edges.length}`,
    ...strongest.map(edge => `${signed(edge.partial)} ${way(edge)}${edge.i === index ? edge.to : edge.from}`)].join("\n");
}

function setUpPicture(article, names, edges) {
  const frame = article.querySelector(".picture"), slider = article.querySelector(".threshold");
  const drawn = [...frame.querySelectorAll("[data-edge]")].map(line => Object.assign(edges[line.dataset.edge], { line }));
  frame.querySelectorAll("title").forEach(title => title.remove());
  let shown = [], near = [];
  slider.oninput = () => {
    const threshold = slider.valueAsNumber;
    drawn.forEach(edge => edge.line.classList.toggle("off", edge.probability <= threshold));
    shown = drawn.filter(edge => edge.probability > threshold);
    frame.querySelector(".rule").textContent = `edges with probability above ${threshold}`;
    const wrong = shown.reduce((sum, edge) => sum + 1 - edge.probability, 0);
    article.querySelector("output").textContent =
      `${threshold.toFixed(2)}: ${shown.length} shown, of which ${wrong.toFixed(1)} are expected to be false`;
  };
  slider.oninput();

  frame.onpointerover = frame.onpointerleave = event => {
    const { node, edge } = (event.target.closest("[data-node], [data-edge]") ?? event.target).dataset, index = Number(node);
    near.forEach(e => e.line.classList.remove("near"));
    near = node ? shown.filter(e => e.i === index || e.j === index) : edge ? [edges[edge]] : [];
    near.forEach(e => e.line.classList.add("near"));
    frame.classList.toggle("focus", Boolean(node));
    showTip(event, node ? describeNode(names[index], index, near) : edge && describeEdge(edges[edge]));
  };
}

// Zooming spreads the nodes out, and leaves them, their labels and the lines at their size.
// Arrows end on the rims of nodes, so with them the nodes grow too.
function setUpZoom(article, directed) {
  const frame = article.querySelector(".picture"), svg = frame.querySelector(".view"), box = svg.viewBox.baseVal;
  const nodes = [...svg.querySelectorAll("[data-node]")].map(node => [node, node.getAttribute("transform")]), { width, height } = box;
  const font = Number(svg.getAttribute("font-size"));
  const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
  const moveTo = (x, y) => {
    box.x = clamp(x, 0, width - box.width);
    box.y = clamp(y, 0, height - box.height);
  };
  let zoom = 1;
  article.querySelectorAll("[data-zoom]").forEach(button => button.onclick = () => {
    const x = box.x + box.width / 2, y = box.y + box.height / 2;
    zoom = clamp(zoom * button.dataset.zoom, 1, 17);
    box.width = width / zoom;
    box.height = height / zoom;
    moveTo(x - box.width / 2, y - box.height / 2);
    svg.setAttribute("font-size", directed && nodes.length <= 40 ? font : font / zoom);
    if (!directed) nodes.forEach(([node, place]) => node.setAttribute("transform", `${place} scale(${1 / zoom})`));
    frame.classList.toggle("zoomed", zoom > 1.01);
    frame.classList.toggle("close", zoom > 2);
  });
  frame.onpointermove = event => {
    const scale = box.width / svg.parentNode.clientWidth;
    if (event.buttons) moveTo(box.x - event.movementX * scale, box.y - event.movementY * scale);
  };
}

const columnsOf = directed => [
  { title: "from", key: e => e.from, text: e => e.from },
  { title: "to", key: e => e.to, text: e => e.to },
  { title: "evidence", key: e => e.verdict, text: e => verdicts[e.verdict], badge: true },
  { title: "probability", key: e => e.probability, text: e => fixed(e.probability, 3), numeric: true },
  { title: "Monte Carlo error", key: e => e.mcse, text: e => fixed(e.mcse, 4), numeric: true },
  { title: "Bayes factor", key: e => e.bayes, text: bayesFactor, numeric: true },
  { title: directed ? "coefficient" : "partial correlation", key: e => e.partial, text: e => signed(e.partial), numeric: true },
  { title: "its sd", key: e => e.sd, text: e => fixed(e.sd, 3), numeric: true },
  ...directed ? [] : [{ title: "correlation", key: e => e.correlation, text: e => signed(e.correlation), numeric: true }],
];

function setUpTable(article, edges, columns) {
  const table = article.querySelector(".edges"), more = article.querySelector(".more");
  const search = article.querySelector("[type=search]"), boxes = [...article.querySelectorAll("[type=checkbox]")];
  const page = 200, collator = new Intl.Collator(undefined, { numeric: true });
  let sorted = edges, limit = page;

  function fill() {
    const wanted = boxes.filter(box => box.checked).map(box => Number(box.value)), text = search.value.toLowerCase();
    const rows = sorted.filter(e => wanted.includes(e.verdict) && [e.from, e.to].some(name => name.toLowerCase().includes(text)));
    table.tBodies[0].replaceChildren();
    for (const edge of rows.slice(0, limit)) {
      const row = table.tBodies[0].insertRow();
      for (const column of columns) {
        const cell = row.insertCell(), span = cell.appendChild(document.createElement("span"));
        span.textContent = column.text(edge);
        if (column.numeric) cell.className = "n";
        if (column.badge) span.className = "verdict" + edge.verdict;
      }
    }
    more.hidden = rows.length <= limit;
    more.textContent = `Show more (${limit} of ${rows.length})`;
  }

  for (const column of columns) {
    const head = table.tHead.rows[0].appendChild(document.createElement("th"));
    head.appendChild(document.createElement("button")).textContent = column.title;
    if (column.numeric) head.className = "n";
    if (column.title === "probability") head.ariaSort = "descending";
    head.onclick = () => {
      const falling = head.ariaSort ? head.ariaSort === "ascending" : column.numeric;
      const compare = column.numeric ? (a, b) => a - b : collator.compare;
      for (const other of head.parentNode.cells) other.removeAttribute("aria-sort");
      head.ariaSort = falling ? "descending" : "ascending";
      sorted = edges.toSorted((a, b) => (falling ? -1 : 1) * compare(column.key(a), column.key(b)));
      fill();
    };
  }
  for (const input of [search, ...boxes]) input.oninput = () => { limit = page; fill(); };
  more.onclick = () => { limit *= 2; fill(); };
  fill();
}

// Lists the variables so that related ones are near each other, by average linkage on edge probabilities.
function linkageOrder(p, edges) {
  const groups = Array.from({ length: p }, (_, i) => ({ members: [i], links: new Map() }));
  for (const { i, j, probability } of edges.filter(edge => edge.probability > 0.2 && edge.i !== edge.j)) {
    groups[i].links.set(groups[j], probability);
    groups[j].links.set(groups[i], probability);
  }
  for (;;) {
    let best = 0, a, b;
    for (const group of groups) {
      for (const [other, weight] of group.links) {
        const mean = weight / (group.members.length * other.members.length);
        if (mean > best) [best, a, b] = [mean, group, other];
      }
    }
    if (!best) return groups.flatMap(group => group.members);
    for (const [other, weight] of b.links) {
      other.links.delete(b);
      if (other === a) continue;
      a.links.set(other, weight + (a.links.get(other) ?? 0));
      other.links.set(a, a.links.get(other));
    }
    a.members.push(...b.members.splice(0));
    b.links.clear();
  }
}

const shade = edge => `rgb(${[45, 20, 100].map(dark => Math.round(244 + (dark - 244) * edge.probability))})`;

function setUpHeatMap(article, names, edges, directed) {
  const canvas = article.querySelector(".heat"), pen = canvas.getContext("2d"), p = names.length;
  const labels = p > 45 ? [] : names.map(name => name.length > 16 ? name.slice(0, 15) + "…" : name);
  const order = p > 45 ? linkageOrder(p, edges) : [...names.keys()], place = [];
  order.forEach((variable, k) => place[variable] = k);
  const font = `${p > 30 ? 9 : 12}px Helvetica, Arial, sans-serif`;
  pen.font = font;
  const margin = Math.max(0, ...labels.map(label => pen.measureText(label).width + 8));
  const cell = Math.min((540 - margin) / p, 60), size = Math.ceil(margin + cell * p);
  canvas.width = canvas.height = 2 * size;
  canvas.style.width = size + "px";
  pen.scale(2, 2);
  Object.assign(pen, { font, textBaseline: "middle", fillStyle: "#f4f4f4" });
  pen.fillRect(margin, margin, cell * p, cell * p);

  // A cell is never under 1.5 pixels wide, and likelier ones go on top, so that no edge is lost.
  const side = cell > 8 ? cell - 1 : Math.max(cell, 1.5), byPair = new Map();
  for (const edge of edges.toReversed()) {
    pen.fillStyle = shade(edge);
    for (const [i, j] of directed ? [[edge.j, edge.i]] : [[edge.i, edge.j], [edge.j, edge.i]]) {
      pen.fillRect(margin + place[i] * cell, margin + place[j] * cell, side, side);
      byPair.set(i * p + j, edge);
    }
  }
  labels.forEach((label, i) => {
    const at = margin + i * cell;
    if (!directed) pen.clearRect(at, at, cell, cell);
    Object.assign(pen, { fillStyle: "#222", textAlign: "right" });
    pen.fillText(label, margin - 4, at + cell / 2);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.textAlign = "left";
    pen.fillText(label, 4 - margin, at + cell / 2);
    pen.restore();
  });
  canvas.parentNode.svg = () => {
    const svg = sheet(size, size + 20, "Edge probabilities");
    draw(svg, "rect", { x: margin, y: margin, width: cell * p, height: cell * p, fill: "#f4f4f4" });
    for (const [pair, edge] of byPair) {
      const [x, y] = [Math.floor(pair / p), pair % p].map(i => (margin + place[i] * cell).toFixed(1));
      draw(svg, "rect", { x, y, width: side.toFixed(1), height: side.toFixed(1), fill: shade(edge) });
    }
    const text = draw(svg, "g", { "font-size": parseInt(font) });
    labels.forEach((label, i) => {
      const y = margin + (i + 0.5) * cell + 4;
      draw(text, "text", { x: margin - 4, y, "text-anchor": "end" }, label);
      draw(text, "text", { x: 4 - margin, y, transform: "rotate(-90)" }, label);
    });
    draw(svg, "text", { y: size + 14, "font-size": 11 }, "Edge probability: pale 0, dark 1" + (directed ? ". A row predicts a column." : ""));
    return svg;
  };
  canvas.onpointermove = event => {
    const [i, j] = [event.offsetX, event.offsetY].map(x => order[Math.floor((x * size / canvas.clientWidth - margin) / cell)]);
    const isPair = (directed || i !== j) && i >= 0 && j >= 0, edge = byPair.get(i * p + j);
    showTip(event, isPair && (edge ? describeEdge(edge) : `${pairName(names[j], names[i], directed)}\nimprobable; see ${directed ? "temporal" : "edges"}.csv`));
  };
  canvas.onpointerleave = event => showTip(event, "");
}

const articles = [...document.querySelectorAll(".network")], tabs = [...document.querySelectorAll("#tabs button")];
for (const article of articles) {
  const { names, edges: rows, measures, directed } = dataOf(article);
  const edges = rows.map(([i, j, probability, mcse, bayes, partial, sd, correlation, verdict, low, high]) =>
    ({ i, j, from: names[i], to: names[j], probability, mcse, bayes, partial, sd, correlation, verdict, low, high, directed }));
  setUpPicture(article, names, edges);
  setUpZoom(article, directed);
  setUpEdgePlot(article.querySelector(".weights"), edges, directed);
  if (measures) setUpPanels(article.querySelector(".measures"), names, measures, false);
  setUpTable(article, edges, columnsOf(directed));
  setUpHeatMap(article, names, edges, directed);
}
document.querySelectorAll("#contrasts").forEach(setUpContrasts);
for (const section of document.querySelectorAll(".coefficients")) {
  const { names, panels } = dataOf(section);
  setUpPanels(section.querySelector("figure"), names, panels, true);
}
document.querySelectorAll("figure").forEach(setUpSaving);
setUpCopying(document.getElementById("methods"));
tabs.forEach((tab, chosen) => tab.onclick = () => articles.forEach((article, k) => {
  article.hidden = k !== chosen;
  tabs[k].ariaPressed = String(k === chosen);
}));
tabs[0]?.click();
