"use strict";
// Plots carry their styles as attributes, so that a saved one needs nothing from the page.

function draw(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

function sheet(width, height, label) {
  const svg = draw(null, "svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label,
    "font-family": "Helvetica, Arial, sans-serif", "font-size": 12 });
  draw(svg, "rect", { width, height, fill: "white" });
  return svg;
}

const shorten = (name, most) => name.length > most ? name.slice(0, most / 2) + "…" + name.slice(1 - most / 2) : name;
const pairName = (from, to, directed) => `${shorten(from, 22)} ${directed ? "→" : "–"} ${shorten(to, 22)}`;
function widest(texts) {
  const pen = Object.assign(document.createElement("canvas").getContext("2d"), { font: "12px Helvetica, Arial, sans-serif" });
  return Math.ceil(Math.max(0, ...texts.map(text => pen.measureText(text).width)));
}

// Each panel has a title, and for each label a value [mean, low, high] or null. Panels wrap after four.
function intervalPlot(labels, panels, { caption, colored, band = 0, notes = [] }) {
  const across = Math.min(panels.length, 4) || 1, left = widest(labels) + 16, step = 16, gap = 28;
  const wide = across === 1 ? 520 : 880 / across - gap, tall = labels.length * step + 58;
  const svg = sheet(left + across * (wide + gap) + widest(notes), Math.ceil(panels.length / across) * tall + 18, caption);
  panels.forEach(({ title, values }, k) => {
    const g = draw(svg, "g", { transform: `translate(${left + k % across * (wide + gap)} ${Math.floor(k / across) * tall + 26})` });
    const all = values.flat().filter(v => v !== null), low = Math.min(-band, ...all), span = Math.max(band, ...all) - low || 1;
    const x = v => +(6 + (wide - 12) * (v - low) / span).toFixed(1), bottom = labels.length * step;
    draw(g, "text", { x: wide / 2, y: -9, "text-anchor": "middle", "font-weight": "bold" }, shorten(title, Math.floor(wide / 14) * 2));
    if (band) draw(g, "rect", { x: x(-band), width: x(band) - x(-band), height: bottom, fill: "#eee" });
    const least = span / (across > 2 ? 4 : 8), unit = 10 ** Math.floor(Math.log10(least));
    const tick = unit * [1, 2, 5, 10].find(factor => factor * unit >= least);
    for (let n = Math.ceil(low / tick); n * tick <= low + span; n++) {
      draw(g, "path", { d: `M${x(n * tick)} 0V${bottom + 3}`, stroke: n ? "#ddd" : "#777" });
      draw(g, "text", { x: x(n * tick), y: bottom + 16, "text-anchor": "middle", "font-size": 11 }, Number((n * tick).toPrecision(3)));
    }
    values.forEach((value, i) => {
      const y = (i + 0.5) * step;
      if (k % across === 0) draw(g, "text", { x: -8, y: y + 4, "text-anchor": "end" }, labels[i]);
      if (notes[i]) draw(g, "text", { x: wide + 14, y: y + 4 }, notes[i]);
      if (!value || value[0] === null) return;
      const color = !colored ? "#222" : value[0] < 0 ? "#D55E00" : "#0072B2";
      if (value[1] !== null) draw(g, "path", { d: `M${x(value[1])} ${y}H${x(value[2])}`, stroke: color, "stroke-width": 2, "stroke-opacity": 0.6 });
      draw(g, "circle", { cx: x(value[0]), cy: y, r: 3.2, fill: color });
    });
  });
  draw(svg, "text", { x: 8, y: svg.getAttribute("height") - 7, fill: "#555", "font-size": 11 }, caption);
  return svg;
}

// show fills a figure with make(rows), again whenever one of its menus changes.
function show(figure, make) {
  figure.onchange = () => figure.querySelector(".plot").replaceChildren(make(Number(figure.querySelector(".rows")?.value)));
  figure.onchange();
}

function menu(figure, titles) {
  const select = figure.querySelector(".choice");
  select.append(...titles.map(title => new Option(title)));
  return select;
}

function setUpPanels(figure, names, panels, colored) {
  const sortBy = menu(figure, panels.map(panel => panel.title));
  sortBy.selectedIndex = Math.max(0, panels.findIndex(panel => ["strength", "out strength"].includes(panel.title)));
  show(figure, rows => {
    const size = i => Math.abs(panels[sortBy.selectedIndex].values[i]?.[0] ?? 0);
    const order = [...names.keys()].sort((i, j) => size(j) - size(i)).slice(0, rows);
    return intervalPlot(order.map(i => shorten(names[i], 30)), panels.map(({ title, values }) => ({ title, values: order.map(i => values[i]) })),
      { colored, caption: `Posterior means and 90% credible intervals; ${order.length} of ${names.length} variables, by ${sortBy.value}.` });
  });
}

function setUpEdgePlot(figure, edges, directed) {
  const sorted = edges.filter(e => e.partial !== null).sort((a, b) => Math.abs(b.partial) - Math.abs(a.partial));
  if (!sorted.length) return figure.closest("section").remove();
  const known = sorted.some(e => e.low !== null);
  show(figure, rows => {
    const top = sorted.slice(0, rows).sort((a, b) => b.partial - a.partial);
    const values = top.map(e => known ? [e.partial, e.low, e.high] : [e.partial, e.partial - e.sd, e.partial + e.sd]);
    return intervalPlot(top.map(e => pairName(e.from, e.to, directed)), [{ title: directed ? "coefficient" : "partial correlation", values }], {
      colored: true, notes: top.map(e => `P = ${e.probability.toFixed(2)}`),
      caption: `The ${top.length} largest: posterior means ${known ? "and 90% credible intervals" : "± one sd"}. P is the probability of the edge.`,
    });
  });
}

function setUpContrasts(section) {
  const { threshold, pairs } = dataOf(section), [byEdge, overall] = section.querySelectorAll("figure");
  const titles = pairs.map(pair => `${pair.first} − ${pair.second}`), choice = menu(byEdge, titles);
  const note = value => value?.[3] == null ? "" : `P = ${value[3].toFixed(2)}`;
  show(byEdge, rows => {
    const edges = pairs[choice.selectedIndex].edges.slice(0, rows);
    return intervalPlot(edges.map(e => pairName(e.from, e.to)), [{ title: choice.value, values: edges.map(e => e.value.slice(0, 3)) }], {
      colored: true, band: threshold, notes: edges.map(e => note(e.value)),
      caption: `Differences in partial correlation, with 90% intervals. P: that the size is above ${threshold || "the threshold"}.`,
    });
  });
  if (!pairs.some(pair => pair.overall)) return overall.remove();
  show(overall, () => intervalPlot(titles, [{ title: "difference in overall strength", values: pairs.map(pair => pair.overall?.slice(0, 3) ?? null) }],
    { colored: true, notes: pairs.map(pair => note(pair.overall)), caption: "Posterior means and 90% intervals. P: that the first group's network is stronger." }));
}

const dataOf = element => JSON.parse(element.querySelector("script").textContent);

// standalone gives a figure as the text of a file, with its plots side by side.
function standalone(figure) {
  const plots = figure.svg ? [figure.svg()] : [...figure.querySelectorAll("svg:not(svg svg)")].map(svg => svg.cloneNode(true));
  const boxes = plots.map(svg => svg.viewBox.baseVal), name = figure.dataset.name;
  const file = sheet(boxes.reduce((sum, box) => sum + box.width, 0), Math.max(...boxes.map(box => box.height)), name);
  let x = 0;
  plots.forEach((svg, k) => {
    for (const [key, value] of Object.entries({ x, width: boxes[k].width, height: boxes[k].height })) svg.setAttribute(key, value);
    x += boxes[k].width;
    file.append(svg);
  });
  file.querySelectorAll(".off").forEach(element => element.remove());
  file.querySelectorAll("text[style]").forEach(text => text.style.fontFamily = "inherit");
  if (figure.querySelector(".zoomed")) file.querySelectorAll("line").forEach(line => line.setAttribute("vector-effect", "non-scaling-stroke"));
  return new XMLSerializer().serializeToString(file).replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, " ").toWellFormed();
}

function setUpSaving(figure) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "save", textContent: "Save SVG" });
  button.onclick = () => {
    const href = URL.createObjectURL(new Blob([standalone(figure)], { type: "image/svg+xml" }));
    Object.assign(document.createElement("a"), { href, download: figure.dataset.name.replace(/[^\p{L}\p{N}_-]+/gu, "-") + ".svg" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
  figure.querySelector(".controls").append(button);
}

function setUpCopying(section) {
  const button = section.querySelector("button"), text = section.querySelector("div");
  button.onclick = () => {
    getSelection().selectAllChildren(text);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected: press Ctrl+C";
  };
}
