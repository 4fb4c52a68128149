// A draft's old and new traces, over the faults that it leaves alone.
import { createMap, getJSON, text } from "../faultdb/basemap.js";

// Blue and vermilion stay apart for colour-blind readers, and the dashes do so with no colour at all.
const KINDS = {
  same: { words: "other values changed", style: { color: "#1c2733", weight: 4 } },
  old: { words: "old trace", style: { color: "#d55e00", weight: 5, dashArray: "7 7", lineCap: "butt" } },
  new: { words: "new trace", style: { color: "#0072b2", weight: 3 } },
};
const FAR_METRES = 1_500_000;
const MAX_LABELLED = 5;

const element = document.getElementById("review-map");
const map = createMap(element, { minZoom: 0, scrollWheelZoom: false });
const traces = JSON.parse(document.getElementById("changed-traces").textContent);
const middle = map.getCenter(); // of the region, where every map starts

function draw({ slug, name, kind, points }) {
  // The shorter way round, so that a trace in Asia lies across the Pacific.
  const turn = 360 * Math.round((middle.lng - points[0][0]) / 360);
  return L.polyline(points.map(([lon, lat]) => [lat, lon + turn]), { ...KINDS[kind].style, className: kind, slug })
    .bindTooltip(text(`${name}: ${KINDS[kind].words}`), { sticky: true })
    .on("click", () => document.getElementById(`section-${slug}`).scrollIntoView())
    .addTo(map);
}

const lines = traces.map(draw);
const show = (some) => map.fitBounds(L.featureGroup(some).getBounds(), { padding: [40, 40], maxZoom: 11, animate: false });
show(lines);
// Seen from across an ocean, a trace is too short to find without its name.
const far = lines.filter((line) => line.getCenter().distanceTo(middle) > FAR_METRES).slice(0, MAX_LABELLED);
for (const line of lines.filter(({ options }) => far.some((other) => other.options.slug === options.slug))) {
  const label = line.getTooltip().getContent().cloneNode(true);
  L.circleMarker(line.getCenter(), { color: line.options.color, radius: 6 }).bindTooltip(label, { permanent: true }).addTo(map);
}
for (const [slug, own] of Map.groupBy(lines, ({ options }) => options.slug)) {
  const button = document.getElementById(`section-${slug}`).querySelector("[data-on-map]");
  button.hidden = false;
  button.addEventListener("click", () => {
    show(own);
    element.scrollIntoView({ block: "center" });
  });
}

const changed = new Set(traces.map(({ slug }) => slug));
L.geoJSON(await getJSON(element.dataset.faults), {
  filter: ({ properties }) => !changed.has(properties.slug),
  style: { color: "#98a2b3", weight: 1.2 },
  onEachFeature: ({ properties }, layer) => layer.bindTooltip(text(properties.name), { sticky: true }),
}).addTo(map).bringToBack();
