// A study site on the map. Where there is a form, its box is the truth, and a click on the map types into it.
import { createMap, getJSON, text } from "../faultdb/basemap.js";

const element = document.getElementById("site-map");
const box = document.getElementById("id_location");
const choice = document.getElementById("id_section");
const map = createMap(element);
const marker = L.circleMarker([0, 0], { radius: 6, color: "#1c2733", fillColor: "#fff", fillOpacity: 1, interactive: false });

function showPlace() {
  const [lon, lat] = (box?.value ?? element.dataset.place).trim().replaceAll("−", "-").split(/[,\s]+/).map(Number);
  if (Math.abs(lon) <= 180 && Math.abs(lat) <= 90) marker.setLatLng([lat, lon]).addTo(map).bringToFront();
  else marker.remove();
}

if (box) {
  box.addEventListener("input", showPlace);
  map.on("click", ({ latlng }) => {
    box.value = `${latlng.wrap().lng.toFixed(5)}, ${latlng.lat.toFixed(5)}`;
    box.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

const faults = L.geoJSON(await getJSON(element.dataset.faults)).addTo(map);
faults.bindTooltip((layer) => text(layer.feature.properties.name), { sticky: true });

function showSection() {
  const isChosen = ({ properties: { slug, name } }) => (choice ? name === choice.selectedOptions[0]?.text : slug === element.dataset.section);
  faults.setStyle((feature) => (isChosen(feature) ? { color: "#b42318", weight: 3 } : { color: "#55616e", weight: 1 }));
  showPlace();
  const bounds = L.latLngBounds(map.hasLayer(marker) ? [marker.getLatLng()] : []);
  faults.eachLayer((layer) => isChosen(layer.feature) && bounds.extend(layer.getBounds()));
  if (bounds.isValid()) map.fitBounds(bounds, { padding: [20, 20], maxZoom: 11, animate: false });
}

choice?.addEventListener("change", showSection);
showSection();
