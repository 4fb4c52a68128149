// The base map under every page's map, and two helpers that every page needs.
import { fetchPatiently } from "./waiting.js";

export async function getJSON(url) {
  const response = await fetchPatiently(url).catch(() => {
    throw new Error("The server could not be reached.");
  });
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `The server answered ${response.status}.`);
}

// An element that holds users' words as text, never as markup.
export function text(words, tag = "span", className = "") {
  return Object.assign(document.createElement(tag), { textContent: words, className });
}

const CALIFORNIA = [[32.4, -124.6], [42.1, -114.1]];
// From the bottom; Leaflet's own vector layers lie at 400.
const PANES = { land: 150, grid: 250, borders: 300, towns: 450 };

export function createMap(element, options = {}) {
  element.classList.add("basemap");
  const map = L.map(element, { zoomSnap: 0.25, minZoom: 2, maxZoom: 14, ...options }).fitBounds(CALIFORNIA);
  map.attributionControl.setPrefix("Leaflet").addAttribution("GSHHG, US Census Bureau, GeoNames");
  L.control.scale({ imperial: false }).addTo(map);
  for (const [name, zIndex] of Object.entries(PANES)) {
    Object.assign(map.createPane(name).style, { zIndex, pointerEvents: "none" });
  }
  map.getPane("towns").ariaHidden = "true"; // names and numbers that mean nothing without their places
  map.base = getJSON(element.dataset.basemap).then((base) => {
    const draw = (shape, pane, style) => L.geoJSON(shape, { pane, style, interactive: false }).addTo(map);
    draw(base.land, "land", { stroke: false, fillColor: "#f6f5f1", fillOpacity: 1 });
    draw(base.lakes, "land", { stroke: false, fillColor: "#dce9f2", fillOpacity: 1 });
    draw(base.counties, "borders", { color: "#667085", weight: 0.5, opacity: 0.5, dashArray: "4 2" });
    draw(base.borders, "borders", { color: "#667085", weight: 1 });
    if (base.tiles.url) L.tileLayer(base.tiles.url, { attribution: base.tiles.attribution }).addTo(map);
    labelTowns(map, base.towns);
    element.dataset.ready = "";
    return base;
  });
  return map;
}

// The largest towns in view, as many as fit without crowding.
function labelTowns(map, towns) {
  const labels = L.layerGroup().addTo(map);
  const place = () => {
    labels.clearLayers();
    const taken = [];
    const view = map.getBounds();
    for (const [name, lon, lat, people] of towns) {
      if (!view.contains([lat, lon])) continue;
      const at = map.latLngToContainerPoint([lat, lon]);
      // A city needs less room round it than a village, and its name goes left if it must.
      const [margin, width] = [people > 400_000 ? 4 : 24, 6.5 * name.length + 10];
      const rooms = [[0, width], [width, 0]].map(([left, right]) => L.bounds(at.subtract([left + margin, margin + 7]), at.add([right + margin, margin + 7])));
      const room = rooms.find((one) => one.min.x + margin > 0 && one.max.x - margin < map.getSize().x && !taken.some((other) => other.intersects(one)));
      if (!room) continue;
      taken.push(room);
      const html = text(name, "span", room === rooms[0] ? "" : "left");
      const icon = L.divIcon({ className: "town", html, iconSize: [7, 7] });
      L.marker([lat, lon], { icon, pane: "towns", interactive: false, keyboard: false }).addTo(labels);
    }
  };
  map.on("moveend", place);
  place();
}
