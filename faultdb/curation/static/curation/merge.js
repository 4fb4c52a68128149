// The base's, our and their trace of each conflict, on one map.
import { createMap, text } from "../faultdb/basemap.js";

const LINES = { base: { weight: 3, dashArray: "1 7" }, ours: { weight: 5 }, theirs: { weight: 3, dashArray: "10 7" } };

for (const element of document.querySelectorAll(".clash .traces")) {
  const traces = JSON.parse(element.firstElementChild.textContent);
  const [map, drawn] = [createMap(element), L.featureGroup()];
  for (const [side, style] of Object.entries(LINES)) {
    if (!traces[side]) continue;
    const color = getComputedStyle(element).getPropertyValue(`--${side}`);
    const points = traces[side].map(([lon, lat]) => [lat, lon]);
    L.polyline(points, { ...style, color, className: side }).bindTooltip(text(side), { sticky: true }).addTo(drawn);
  }
  map.fitBounds(drawn.addTo(map).getBounds(), { padding: [30, 30], animate: false });
}
