// Draws the data that plot/web.lua writes. Users' text reaches the page through textContent alone.
"use strict";

const REACH = 12; // pixels, within which a click finds a place
const STACK_RADIUS = 16; // pixels, for the most events at one place
const data = JSON.parse(document.getElementById("data").textContent);
const grid = data.grid;
const map = L.map("map", {
  preferCanvas: true, zoomSnap: 0.25, crs: grid.is_geographic ? L.CRS.EPSG3857 : L.CRS.Simple,
  minZoom: grid.is_geographic ? 0 : -16, maxZoom: grid.is_geographic ? 20 : 2,
});
map.attributionControl.setPrefix("lincox, with Leaflet");

function element(tag, parent, text) {
  const made = document.createElement(tag);
  if (text !== undefined) made.textContent = text;
  if (parent) parent.append(made);
  return made;
}

function numbers(text) {
  return text.split(",").slice(0, -1).map(cell => (cell === "" ? NaN : Number(cell.replace("Inf", "Infinity"))));
}

function places(packed) {
  const y = numbers(packed.y);
  const place = (x, i) => L.latLng(grid.y + y[i] * grid.step, grid.x + x * grid.step);
  return numbers(packed.x).map(grid.is_geographic ? place : (x, i) => L.latLng(y[i], x));
}

// A number, a text, or undefined where it is missing.
function valueAt(column, row) {
  column.values ??= numbers(column.numbers);
  const value = column.values[row];
  return column.levels ? column.levels[value - 1] : Number.isNaN(value) ? undefined : value;
}

function addCell(line, value) {
  element("td", line, value === undefined ? "" : String(value)).className = typeof value === "number" ? "number" : "";
}

function showFigures(layer, row, at) {
  const table = element("table");
  for (const column of layer.columns.filter(each => valueAt(each, row) !== undefined)) {
    const line = element("tr", table);
    element("th", line, column.name);
    addCell(line, valueAt(column, row));
  }
  L.popup({ maxHeight: 320, maxWidth: 380 }).setLatLng(at).setContent(table).openOn(map);
}

function drawStacks(layer) {
  const look = { color: layer.colour, interactive: false, stroke: false, fillOpacity: 0.35 };
  numbers(layer.stacks.counts).forEach((count, row) => {
    const radius = STACK_RADIUS * Math.sqrt(count / layer.stacks.most);
    if (count > 1) L.circleMarker(layer.dots[row].ends[0], { ...look, radius }).addTo(layer.group);
  });
}

function draw(layer) {
  const from = layer.from ? places(layer.from) : [], to = layer.to ? places(layer.to) : [];
  const rows = layer.rows ? numbers(layer.rows) : from.map((_, i) => i + 1);
  layer.lines = from.map((start, i) => ({ ends: [start, to[i]], row: rows[i] - 1 }));
  layer.dots = (layer.points ? places(layer.points) : []).map((at, row) => ({ ends: [at, at], row }));
  layer.group = L.featureGroup();
  if (layer.stacks) drawStacks(layer);
  paint(layer, layer.frames ? layer.frames.at(-1).levels : layer.levels);
}

// One path for each level, so that a whole city draws at once.
function paint(layer, packedLevels) {
  const levels = packedLevels && numbers(packedLevels);
  for (const style of layer.styles ?? [{ colour: layer.colour, width: layer.pins ? 3 : 1.5 }]) {
    const own = shape => !levels || levels[shape.row] === style.level;
    const look = { color: style.colour, interactive: false };
    const lines = layer.lines.filter(own).map(line => line.ends);
    if (lines.length > 0) L.polyline(lines, { ...look, weight: style.width }).addTo(layer.group);
    const radius = layer.from ? 0.8 * style.width : layer.radius;
    for (const dot of layer.dots.filter(own)) {
      L.circleMarker(dot.ends[0], { ...look, radius, stroke: false, fillOpacity: levels ? 1 : 0.7 }).addTo(layer.group);
    }
  }
}

function choose(layer, row) {
  layer.tableRows.forEach((line, k) => line.classList.toggle("chosen", k === row));
  layer.tableRows[row].scrollIntoView({ block: "nearest" });
  const bounds = L.latLngBounds(layer.lines.filter(line => line.row === row).flatMap(line => line.ends));
  map.fitBounds(bounds, { animate: false, maxZoom: grid.is_geographic ? 17 : wholeZoom + 2 });
  showFigures(layer, row, layer.pins[row]);
}

function sortBy(layer, column, heading, body) {
  const sign = heading.getAttribute("aria-sort") === "descending" ? 1 : -1;
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const order = layer.tableRows.map((_, row) => row).sort((a, b) => {
    const x = valueAt(column, a), y = valueAt(column, b);
    if (x === undefined || y === undefined) return (x === undefined) - (y === undefined);
    return sign * (typeof x === "number" ? x - y : x.localeCompare(y));
  });
  body.append(...order.map(row => layer.tableRows[row]));
}

function addRanking(layer) {
  const side = document.getElementById("side");
  element("p", side, layer.heading ?? layer.name);
  const table = element("table", side), headings = element("tr", element("thead", table)), body = element("tbody", table);
  const columns = layer.columns.filter(column => !["lon", "lat", "x", "y", "z", "part"].includes(column.name));
  for (const column of columns) {
    const heading = element("th", headings, column.name);
    heading.onclick = () => sortBy(layer, column, heading, body);
  }
  layer.pins = places(layer.pins);
  layer.tableRows = layer.pins.map((at, row) => {
    const line = element("tr", body);
    for (const column of columns) addCell(line, valueAt(column, row));
    line.onclick = () => choose(layer, row);
    if (row < layer.npins) {
      const html = element("span", null, valueAt(layer.columns[0], row));
      const icon = L.divIcon({ className: "pin", html, iconSize: [18, 18], iconAnchor: [-3, 21] });
      L.marker(at, { icon, zIndexOffset: -100 * row }).on("click", line.onclick).addTo(layer.group);
    }
    return line;
  });
}

function addSlider(layer) {
  const box = element("label"), last = layer.frames.length - 1;
  const slider = Object.assign(element("input", box), { type: "range", min: 0, max: last, value: last });
  const shown = element("output", box, layer.frames[last].label);
  box.className = "legend slider";
  slider.oninput = () => {
    shown.textContent = layer.frames[slider.value].label;
    layer.group.clearLayers();
    paint(layer, layer.frames[slider.value].levels);
  };
  L.DomEvent.disableClickPropagation(box);
  Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => box }).addTo(map);
}

function addLegend(legend) {
  const box = element("div", null, legend.title), ramp = element("div", box);
  box.className = "legend";
  ramp.className = "ramp";
  for (const colour of legend.colours) element("div", ramp).style.background = colour;
  for (const tick of legend.ticks) element("span", ramp, tick.text).style.bottom = `${100 * tick.at}%`;
  Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => box }).addTo(map);
}

// The figures of what lies nearest to a click. Points come before the lines that they lie on.
function inspect(click) {
  let best = { distance: REACH };
  for (const layer of data.layers.filter(each => map.hasLayer(each.group))) {
    for (const [shapes, bonus] of [[layer.lines, 0], [layer.dots, layer.radius]]) {
      for (const { ends, row } of shapes) {
        const [a, b] = ends.map(end => map.latLngToLayerPoint(end));
        const distance = L.LineUtil.pointToSegmentDistance(click.layerPoint, a, b) - bonus;
        if (distance < best.distance) best = { distance, layer, row };
      }
    }
  }
  if (best.layer) showFigures(best.layer, best.row, click.latlng);
}

document.title = document.querySelector("h1").textContent = data.title;
const switches = L.control.layers(null, null, { collapsed: false }).addTo(map);
for (const layer of data.layers) {
  draw(layer);
  if (layer.pins) addRanking(layer);
  if (layer.frames) addSlider(layer);
  if (layer.legend) addLegend(layer.legend);
  switches.addOverlay(layer.group, element("span", null, layer.name).outerHTML);
}
document.getElementById("side").hidden = !data.layers.some(layer => layer.pins);
map.invalidateSize().fitBounds(L.featureGroup(data.layers.map(layer => layer.group)).getBounds(), { animate: false });
const wholeZoom = map.getZoom();
const depth = layer => (layer.pins ? 2 : layer.from ? 0 : 1);
for (const layer of [...data.layers].sort((a, b) => depth(a) - depth(b))) layer.group.addTo(map);
if (grid.is_geographic) {
  const tiles = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    { maxNativeZoom: 19, maxZoom: 20, opacity: 0.45, attribution: "© OpenStreetMap contributors" });
  switches.addOverlay(tiles, "background map (online)");
  L.control.scale({ position: "bottomright" }).addTo(map);
}
map.on("click", inspect);
