// Drawing a region or transects on a map. The form's text boxes are the truth, and can be typed in instead.
import { createMap, getJSON } from "../faultdb/basemap.js";

const HINTS = {
  region: "Click each corner in turn. Press the button again to stop.",
  transects: "Click one end, then the other.",
};
const element = document.getElementById("drawing");
const hint = document.getElementById("drawing-hint");
const resting = hint.textContent;
const buttons = [...document.querySelectorAll("[data-draws]")];
const boxes = Object.fromEntries([...document.querySelectorAll("[data-shape]")].map((box) => [box.dataset.shape, box]));
const map = createMap(element, { doubleClickZoom: false });
const drawn = L.layerGroup().addTo(map);
let mode = null;
let clicked = [];

function pointsIn(text) {
  const numbers = (text.replaceAll("−", "-").match(/-?\d*\.?\d+/g) ?? []).map(Number);
  const points = numbers.flatMap((lon, i) => (i % 2 ? [] : [[numbers[i + 1], lon]]));
  return points.every(([lat, lon]) => Math.abs(lat) <= 90 && Math.abs(lon) <= 180) ? points : [];
}

function show() {
  const style = { color: "#0b5c9c", weight: 2.5, interactive: false };
  const corners = pointsIn(boxes.region.value);
  drawn.clearLayers();
  if (corners.length > 1) drawn.addLayer((corners.length > 2 ? L.polygon : L.rectangle)(corners, style));
  for (const line of boxes.transects?.value.split("\n") ?? []) drawn.addLayer(L.polyline(pointsIn(line), style));
  for (const [lon, lat] of clicked) drawn.addLayer(L.circleMarker([lat, lon], { ...style, radius: 3 }));
}

function choose(next) {
  [mode, clicked] = [next, []];
  for (const button of buttons) button.setAttribute("aria-pressed", button.dataset.draws === mode);
  element.style.cursor = mode ? "crosshair" : "";
  hint.textContent = HINTS[mode] ?? resting;
  show();
}

map.on("click", ({ latlng }) => {
  if (!mode) return;
  clicked.push([latlng.wrap().lng.toFixed(3), latlng.lat.toFixed(3)]);
  if (mode === "region") {
    boxes.region.value = clicked.join(" ");
    boxes.region.dispatchEvent(new Event("input", { bubbles: true }));
  } else if (clicked.length === 2) {
    boxes.transects.value = `${boxes.transects.value.trim()}\n${clicked.join(" ")}`.trim();
    choose(null);
  }
  show();
});
for (const button of buttons) button.addEventListener("click", () => choose(mode === button.dataset.draws ? null : button.dataset.draws));
for (const box of Object.values(boxes)) box.addEventListener("input", ({ isTrusted }) => isTrusted && choose(null));
boxes.region.form.addEventListener("submit", () => choose(null));

for (const [name, ...ends] of JSON.parse(document.getElementById("preset-transects")?.textContent ?? "[]")) {
  const points = ends.map(([lon, lat]) => [lat, lon]);
  L.polyline(points, { color: "#55616e", weight: 0.6, interactive: false }).addTo(map);
  L.marker(points[1], { icon: L.divIcon({ className: "transect-name", html: name, iconSize: null }), interactive: false, keyboard: false }).addTo(map);
}
show();
const faults = L.geoJSON(await getJSON(element.dataset.faults), { style: { color: "#c24f00", weight: 1 }, interactive: false });
const bounds = faults.addTo(map).getBounds();
if (bounds.isValid() && !map.getBounds().intersects(bounds)) map.fitBounds(bounds, { maxZoom: 9 });
