// A section's trace in each version, among the other faults of this one.
import { getJSON, text } from "./basemap.js";
import { byId, pageMap } from "./maps.js";

const map = pageMap({ scrollWheelZoom: false });
const boxes = [...document.querySelectorAll("[data-trace]")];
// Earlier traces are wider and lie underneath, so that traces which coincide all show.
const lines = boxes.map((box, index) => {
  const points = JSON.parse(box.dataset.trace).map(([lon, lat]) => [lat, lon]);
  const style = { color: box.dataset.colour, weight: 2.5 + 2 * Math.min(boxes.length - 1 - index, 4) };
  return L.polyline(points, style).bindTooltip(text(box.parentElement.textContent), { sticky: true });
});

function draw() {
  for (const [index, line] of lines.entries()) {
    line.remove();
    if (boxes[index].checked) line.addTo(map);
  }
}

map.fitBounds(L.featureGroup(lines).getBounds(), { padding: [40, 40], maxZoom: 11, animate: false });
byId("trace-keys").addEventListener("change", draw);
draw();

const { faults, slug } = byId("map").dataset;
L.geoJSON(await getJSON(faults), { style: { color: "#8a96a3", weight: 1.2 }, filter: ({ properties }) => properties.slug !== slug })
  .bindTooltip(({ feature }) => text(feature.properties.name), { sticky: true })
  .on("click", ({ propagatedFrom: { feature } }) => location.assign(`../${feature.properties.slug}/`))
  .addTo(map)
  .bringToBack();
