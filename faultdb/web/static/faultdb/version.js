// A version's page. It asks for the status until it is closed, so an edit made anywhere shows up here.
import { createMap, getJSON, text } from "./basemap.js";
import { curveTable, plotCurves } from "./curve.js";
import { GridLayer, drawLegend } from "./grid.js";

const page = document.querySelector("main").dataset;
const byId = (id) => document.getElementById(id);
const url = (state, file, query = {}) => `${page.versions}${state}/${file}.json?${new URLSearchParams(query)}`;
const map = createMap(byId("map"));
const choices = byId("choices");
const address = new URLSearchParams(location.search);
const faults = L.geoJSON(null, { style: faultStyle, onEachFeature: describeFault }).addTo(map);
const marker = L.circleMarker([0, 0], { radius: 6, color: "#fff", fillColor: "#0b5c9c", fillOpacity: 1, pane: "markerPane" });
// What is on the screen, so that only what changed is fetched again.
const shown = { state: null, gridUrl: null, curveUrl: null, layer: null, unit: "" };

function faultStyle({ properties: { slip_rate: rate, edited } }) {
  const weight = rate >= 15 ? 2.6 : rate >= 5 ? 1.8 : 1;
  return edited ? { color: "#00a7d1", weight: weight + 2.5 } : { color: "#111", weight };
}

function describeFault({ properties: { name, slip_rate: rate, magnitude, edited } }, layer) {
  const facts = [name, rate !== null && `${rate} mm/yr`, magnitude && `M ${magnitude.toFixed(1)}`, edited && "edited"];
  layer.bindTooltip(text(facts.filter(Boolean).join(" · ")), { sticky: true });
}

function remember(name, value) {
  address.set(name, value);
  history.replaceState(null, "", `?${address}`);
}

function say(status, message, run) {
  const [words, bar] = byId("status").children;
  byId("status").dataset.status = status;
  if (words.textContent !== message) words.textContent = message;
  bar.hidden = !run;
  if (run?.total) Object.assign(bar, { max: run.total, value: run.done });
  else bar.removeAttribute("value");
  shown.layer?.setOpacity(status === "current" ? 0.85 : 0.4);
}

function sayStatus(own, parent) {
  const run = [own, parent].find((one) => one && !one.is_current);
  const stale = shown.layer ? `Stale: this is the map of ${shown.gridState}. ` : "";
  if (!run) say("current", `Current: computed from ${own.state}.`);
  else if (run.status === "failed") say("failed", `${stale}The map of ${run.state} failed: ${run.cause}`);
  else if (run.total) say("stale", `${stale}Computing ${run.state}: ${run.done} of ${run.total} tiles.`, run);
  else say("stale", `${stale}The map of ${run.state} is waiting for a worker.`, run);
}

async function showGrid(state, query) {
  const wanted = state && url(state, "map", query);
  if (wanted === shown.gridUrl) return;
  const grid = wanted && (await getJSON(wanted));
  shown.layer?.remove();
  const isChange = "change" in query;
  Object.assign(shown, { gridUrl: wanted, gridState: state, unit: isChange ? "%" : " g" });
  shown.layer = grid ? new GridLayer(grid).addTo(map) : null;
  if (grid) drawLegend(byId("legend"), grid, isChange ? "Change in PGA (%)" : "PGA (g)");
  else byId("legend").replaceChildren();
}

async function showCurve() {
  if (!address.has("site") || !shown.state) return;
  const [lon, lat = ""] = address.get("site").trim().split(/\s*,\s*|\s+/);
  const wanted = url(shown.state, "curve", { lon, lat });
  if (wanted === shown.curveUrl) return;
  shown.curveUrl = wanted;
  byId("site-values").replaceChildren(text("Computing…", "p", "quiet"));
  byId("curve").hidden = true;
  const answer = await getJSON(wanted).catch((error) => error);
  if (wanted !== shown.curveUrl) return;
  if (answer instanceof Error) {
    marker.remove();
    byId("site-values").replaceChildren(text(answer.message, "p", "warning"));
    return;
  }
  marker.setLatLng([lat, lon]).addTo(map);
  byId("site-values").replaceChildren(...curveTable(answer));
  byId("curve").hidden = false;
  await plotCurves(byId("curve"), answer, page.plotly);
}

function chooseSite(site) {
  byId("site").site.value = site;
  remember("site", site);
  showCurve();
}

async function refresh() {
  const isChange = choices?.layer.value === "change";
  const status = await getJSON(url(page.name, "status", isChange ? { parent: "" } : {}));
  if (status.state !== shown.state) {
    if (choices && shown.state) say("stale", `Stale: the version is now ${status.state}.`);
    const traces = await getJSON(url(status.state, "faults"));
    faults.clearLayers().addData(traces);
    if (!shown.state && traces.features.length && !map.getBounds().intersects(faults.getBounds())) {
      map.fitBounds(faults.getBounds(), { maxZoom: 9 });
    }
    shown.state = status.state;
    byId("last-change").textContent = `Last change, by ${status.author}: ${status.reason}`;
    if (choices) showCurve();
  }
  if (!status.map) return true;
  const isComparable = !isChange || status.parent_map.is_current;
  await showGrid(isComparable ? status.map.shown : null, { poe: choices.poe.value, ...(isChange && { change: "" }) });
  sayStatus(status.map, status.parent_map);
  return status.map.is_current && isComparable;
}

let wake = () => {};
if (choices) {
  for (const name of ["layer", "poe"]) if (address.has(name)) choices[name].value = address.get(name);
  choices.poe.value ||= "10";
  byId("site").site.value = address.get("site") ?? "";
  choices.addEventListener("change", ({ target }) => {
    remember(target.name, target.value);
    wake();
  });
  byId("site").addEventListener("submit", (event) => {
    event.preventDefault();
    chooseSite(event.target.site.value);
  });
  map.on("click", ({ latlng }) => chooseSite(`${latlng.wrap().lng.toFixed(3)},${latlng.lat.toFixed(3)}`));
  const readout = Object.assign(L.control({ position: "topright" }), { onAdd: () => text("", "div", "readout") }).addTo(map);
  map.on("mousemove", ({ latlng }) => {
    const value = shown.layer?.valueAt(latlng) ?? null;
    readout.getContainer().textContent = value === null ? "" : `${value.toFixed(2)}${shown.unit}`;
  });
}

for (;;) {
  let pause = 3000;
  const woken = new Promise((resolve) => (wake = resolve));
  try {
    pause = (await refresh()) ? 1000 : 250;
  } catch (error) {
    if (choices) say("failed", `The map may be stale. ${error.message} Trying again.`);
  }
  await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, pause))]);
}
