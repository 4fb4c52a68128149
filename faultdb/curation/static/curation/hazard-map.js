// The change in hazard of a draft, drawn tile by tile after a Save.
import { createMap, getJSON } from "../faultdb/basemap.js";
import { ShownGrid } from "../faultdb/grid.js";
import { poll } from "../faultdb/status.js";
import { showVersionMap } from "../faultdb/version-map.js";
import { fetchPatiently } from "../faultdb/waiting.js";

const element = document.getElementById("hazard-map");
const { versions, name } = element.dataset;
const map = createMap(element, { scrollWheelZoom: false });
const grid = new ShownGrid(map, document.getElementById("legend"));
const url = (of, query) => `${versions}${of}/map.json?${new URLSearchParams(query)}`;
// On a section's page it opens round that section.
const trace = JSON.parse(document.getElementById("stored-trace")?.textContent ?? "null");
if (trace?.length) map.fitBounds(trace.map(([lon, lat]) => [lat, lon]), { padding: [70, 70], maxZoom: 7.5, animate: false });

const caption = document.getElementById("hazard-map-caption");
async function showCaption(version) {
  if (caption.dataset.version === version) return;
  const response = await fetchPatiently(`${versions}${version}/caption/?layer=change`);
  if (!response.ok) return;
  caption.innerHTML = await response.text();
  caption.dataset.version = version;
}

poll(async () => {
  // By the version's name: asking for a state that a later edit has left behind would start its map again.
  const status = await getJSON(`${versions}${name}/status.json?parent`);
  if (status.parent_map) document.getElementById("hazard-map-base").textContent = `, against ${status.parent_map.state}`;
  const awaited = await showVersionMap(grid, status, url);
  if (!awaited) await showCaption(status.state);
  if (!awaited) return Infinity;
  return awaited.total ? 250 : 500;
});
