// The map of one section: its trace among its neighbours, with its zone and the study sites.
import { createMap, getJSON, text } from "../../faultdb/basemap.js";
import { toLatLng } from "./points.js";

const RED = "#b42318";
const element = document.getElementById("trace-map");
const { slug } = element.dataset;

export const stored = JSON.parse(document.getElementById("stored-trace").textContent) || [];
export const map = createMap(element, { doubleClickZoom: false, maxZoom: 18 });
// Each has a name and its points. The list fills when the server has answered.
export const neighbours = [];

map.createPane("surroundings").style.zIndex = 350;
L.polyline(stored.map(toLatLng), { color: "#1c2733", weight: 2, dashArray: "5 5", interactive: false, className: "stored" }).addTo(map);
const line = L.polyline([], { color: RED, weight: 4, interactive: false }).addTo(map);
const ticks = L.polyline([], { color: RED, weight: 2, interactive: false }).addTo(map);
const dip = document.getElementById("id_dip");

// Ticks on the side to which it dips.
function drawTicks() {
  const at = Number(dip?.value || element.dataset.dip || 90) === 90 ? [] : line.getLatLngs().map((end) => map.project(end));
  ticks.setLatLngs(at.slice(1).map((b, index) => {
    const a = at[index];
    const foot = a.add(b.subtract(a).multiplyBy(0.3));
    const toTheRight = L.point(a.y - b.y, b.x - a.x).multiplyBy(12 / (a.distanceTo(b) || 1));
    return [foot, foot.add(toTheRight)].map((point) => map.unproject(point));
  }));
}

export function drawTrace(points) {
  line.setLatLngs(points.map(toLatLng));
  drawTicks();
}

export function bringIntoView(points) {
  if (points.length) map.fitBounds(points.map(toLatLng), { padding: [70, 70], maxZoom: 13, animate: false });
}

async function addLayer(name, options) {
  const layer = L.geoJSON(await getJSON(element.dataset[name]), { pane: "surroundings", ...options });
  return layer.addTo(map);
}

async function addSurroundings() {
  const named = ({ properties }, layer) => layer.bindTooltip(text(properties.name), { sticky: true });
  const [faults, zone, sites] = await Promise.all([
    addLayer("faults", { filter: ({ properties }) => properties.slug !== slug, style: { color: "#475467", weight: 2, className: "neighbour" }, onEachFeature: named }),
    slug && addLayer("zones", { filter: ({ properties }) => properties.slug === slug, style: { color: "#b7791f", weight: 1, fillOpacity: 0.12, className: "zone" }, interactive: false }),
    addLayer("sites", { pointToLayer: (_, place) => L.circleMarker(place, { radius: 5, color: "#fff", weight: 1, fillColor: "#0b5c9c", fillOpacity: 1, className: "site" }), onEachFeature: named }),
  ]);
  if (zone) zone.bringToBack();
  sites.bringToFront();
  faults.eachLayer(({ feature }) => neighbours.push({ name: feature.properties.name, points: feature.geometry.coordinates }));
}

bringIntoView(stored);
drawTrace(stored);
map.on("zoomend", drawTicks);
dip?.addEventListener("input", drawTicks);
new ResizeObserver(() => map.invalidateSize()).observe(element);
addSurroundings().catch(({ message }) => element.after(text(`The neighbours could not be shown. ${message}`, "p", "problem")));
