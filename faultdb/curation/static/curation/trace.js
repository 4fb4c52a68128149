// A section's trace on the map: to look at, to edit with the form's text box, or to split.
import { createMap, getJSON, text } from "../faultdb/basemap.js";

const element = document.getElementById("trace-map");
const { mode, slug } = element.dataset;
const box = document.getElementById("id_trace");
const map = createMap(element, { doubleClickZoom: false });
const line = L.polyline([], { color: "#b42318", weight: 4, bubblingMouseEvents: false }).addTo(map);
const ticks = L.polyline([], { color: "#b42318", weight: 2, interactive: false }).addTo(map);
const handles = L.layerGroup().addTo(map);

// The text box is the truth; null while it holds something that the map cannot show.
function readBox() {
  if (!box.value.trim()) return [];
  const pairs = box.value.match(/^\s*LINESTRING\s*\((.*)\)\s*$/is)?.[1].split(",");
  const read = pairs?.map((pair) => pair.trim().split(/\s+/).map(Number));
  return read?.every(([lon, lat]) => Math.abs(lon) <= 180 && Math.abs(lat) <= 90) ? read : null;
}

let points = (box && readBox()) || JSON.parse(document.getElementById("stored-trace").textContent) || [];
const isDrawing = mode === "edit" && points.length === 0;
const toLatLng = ([lon, lat]) => L.latLng(lat, lon);
const fromLatLng = ({ lng, lat }) => [Number(lng.toFixed(5)), Number(lat.toFixed(5))];
const segments = () => points.slice(1).map((end, i) => [toLatLng(points[i]), toLatLng(end)]);

function drawLine() {
  line.setLatLngs(points.map(toLatLng));
  const isVertical = Number(document.getElementById("id_dip")?.value ?? 90) === 90;
  ticks.setLatLngs(isVertical ? [] : segments().map((ends) => {
    const [a, b] = ends.map((end) => map.latLngToLayerPoint(end));
    const foot = a.add(b.subtract(a).multiplyBy(0.3));
    const toTheRight = L.point(a.y - b.y, b.x - a.x).multiplyBy(12 / (a.distanceTo(b) || 1));
    return [foot, foot.add(toTheRight)].map((point) => map.layerPointToLatLng(point));
  }));
}

function commit() {
  box.value = `LINESTRING (${points.map((point) => point.join(" ")).join(", ")})`;
  box.dispatchEvent(new Event("input", { bubbles: true }));
}

function handle(position, className, size, title) {
  const icon = L.divIcon({ className, iconSize: [size, size] });
  return L.marker(position, { icon, title, draggable: true, keyboard: false }).addTo(handles).on("dragend", commit);
}

function draw() {
  drawLine();
  handles.clearLayers();
  if (mode !== "edit") return;
  const follow = (index) => ({ target }) => {
    points[index] = fromLatLng(target.getLatLng());
    drawLine();
  };
  segments().forEach(([a, b], i) => {
    const middle = L.latLngBounds(a, b).getCenter();
    handle(middle, "midpoint", 10, "Drag to add a point")
      .on("dragstart", () => points.splice(i + 1, 0, fromLatLng(middle)))
      .on("drag", follow(i + 1));
  });
  points.forEach((point, i) => {
    handle(toLatLng(point), "vertex", 14, `Point ${i + 1}`).setZIndexOffset(100)
      .on("drag", follow(i))
      .on("dblclick", () => {
        if (points.length <= 2) return;
        points.splice(i, 1);
        commit();
      });
  });
}

function chooseSplit({ latlng }) {
  const clicked = map.latLngToLayerPoint(latlng);
  let before = 0;
  const [nearest] = segments().map(([a, b]) => {
    const foot = L.LineUtil.closestPointOnSegment(clicked, map.latLngToLayerPoint(a), map.latLngToLayerPoint(b));
    const place = map.layerPointToLatLng(foot);
    const option = { place, off: foot.distanceTo(clicked), metres: before + a.distanceTo(place) };
    before += a.distanceTo(b);
    return option;
  }).sort((a, b) => a.off - b.off);
  document.getElementById("id_at_km").value = (nearest.metres / 1000).toFixed(1);
  handles.clearLayers().addLayer(L.circleMarker(nearest.place, { radius: 7, color: "#111" }));
}

if (points.length) map.fitBounds(points.map(toLatLng), { padding: [50, 50], maxZoom: 12, animate: false });
map.on("zoomend", drawLine);
draw();
if (mode === "edit") {
  box.addEventListener("input", () => {
    points = readBox() ?? points;
    draw();
  });
  document.getElementById("id_dip").addEventListener("input", drawLine);
}
if (isDrawing) {
  map.on("click", ({ latlng }) => {
    points.push(fromLatLng(latlng));
    commit();
  });
}
if (mode === "split" && points.length) {
  L.tooltip(toLatLng(points[0]), { content: "start", permanent: true }).addTo(map);
  for (const target of [map, line]) target.on("click", chooseSplit);
}

L.geoJSON(await getJSON(element.dataset.faults), {
  filter: ({ properties }) => properties.slug !== slug,
  style: { color: "#475467", weight: 1.5 },
  onEachFeature: ({ properties }, layer) => layer.bindTooltip(text(properties.name), { sticky: true }),
}).addTo(map).bringToBack();
