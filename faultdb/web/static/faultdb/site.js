// Hazard at a site: a click on the map asks the form's question there, and so does any new choice.
import { getJSON } from "./basemap.js";
import { byId, pageMap, pickSite } from "./maps.js";

const form = byId("question");
const map = pageMap();
const site = document.querySelector("[data-lon]")?.dataset;
if (site) map.setView([site.lat, site.lon], 7.5, { animate: false });
pickSite(map, form);
form.addEventListener("change", ({ target }) => target !== form.site && form.site.value && form.requestSubmit());
L.geoJSON(await getJSON(byId("map").dataset.faults), { style: { color: "#c24f00", weight: 1, opacity: 0.6 }, interactive: false }).addTo(map);
