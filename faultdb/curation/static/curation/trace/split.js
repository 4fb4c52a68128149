// Choosing where to split a trace. The form's box of km from the start is the truth.
import { BadPoint, between, distance, fromLatLng, marks, nearestOn, pixelsApart, toLatLng } from "./points.js";
import { map, neighbours, stored } from "./scene.js";
import { SNAP_PIXELS, keepSteps, say, showCoordinates, start, tool, withTypedPoint } from "./tools.js";

const MAX_OFFSET_KM = 5; // as for the command
const STEP_KM = 0.1;
const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const box = document.getElementById("id_at_km");
const takeStep = keepSteps(box);
const kms = marks(stored);
const length = kms.at(-1);
const icon = L.divIcon({ className: "vertex chosen", iconSize: [16, 16] });
const marker = L.marker(toLatLng(stored[0]), { icon, title: "The split", draggable: true }).addTo(map);

function pointAt(km) {
  const end = Math.max(kms.findIndex((mark) => mark >= km), 1);
  return fromLatLng(toLatLng(between(stored[end - 1], stored[end], (km - kms[end - 1]) / (kms[end] - kms[end - 1]))));
}

function along(point) {
  const { segment, point: foot } = nearestOn(map, stored, point);
  return { km: kms[segment] + distance(stored[segment], foot), foot };
}

// A vertex is given to the millimetre, within which the server cuts at the vertex itself.
function place(km, words = "", continues = false) {
  const within = Math.max(0, Math.min(km, length));
  takeStep(String(Number(within.toFixed(kms.includes(within) ? 7 : 3))), continues);
  say(words);
}

// It snaps to the trace's own vertices, and to where a neighbour ends on it.
function placeNear(latlng) {
  const { km, foot } = along(fromLatLng(latlng));
  const places = [
    ...stored.map((point, index) => ({ point, km: kms[index], name: `point ${index + 1}` })).slice(1, -1),
    ...neighbours.flatMap(({ name, points }) => [points[0], points.at(-1)].map((point) => ({ point, name: `the end of ${name}` }))),
  ];
  const [near] = places.map((each) => ({ ...each, pixels: pixelsApart(map, each.point, foot) })).sort((a, b) => a.pixels - b.pixels);
  if (tool("snap").checked && near?.pixels <= SNAP_PIXELS) place(near.km ?? along(near.point).km, `Snapped to ${near.name}.`);
  else place(km);
}

function draw() {
  const km = Number(box.value);
  const isOnIt = km > 0 && km < length;
  const point = pointAt(Math.max(0, Math.min(km, length)));
  marker.setLatLng(toLatLng(point));
  showCoordinates(isOnIt ? point : null);
  tool("length").textContent = `${length.toFixed(2)} km${isOnIt ? `, in parts of ${km.toFixed(2)} and ${(length - km).toFixed(2)} km` : ""}`;
}

marker.on("dragend", () => placeNear(marker.getLatLng())).getElement().addEventListener("keydown", (event) => {
  const km = Number(box.value);
  const vertex = { PageUp: kms.findLast((mark) => mark < km - 1e-6), PageDown: kms.find((mark) => mark > km + 1e-6) };
  if (event.key in ARROWS) place(km + ARROWS[event.key] * STEP_KM * (event.shiftKey ? 10 : 1), "", event.repeat);
  else if (event.key in vertex) place(vertex[event.key] ?? km);
  else return;
  event.preventDefault();
  event.stopPropagation();
});
tool("move").addEventListener("click", () => withTypedPoint(stored[0], (point) => {
  const { km, foot } = along(point);
  const off = distance(point, foot);
  if (off > MAX_OFFSET_KM) throw new BadPoint(0, `That is ${off.toFixed(1)} km from the trace. Give a point within ${MAX_OFFSET_KM} km of it.`);
  place(km, off < STEP_KM ? "" : `That is ${off.toFixed(1)} km off the trace, which is cut at its nearest place.`);
}));
map.on("click", ({ latlng }) => placeNear(latlng));
box.addEventListener("input", draw);
L.tooltip(toLatLng(stored[0]), { content: "start", permanent: true, direction: "top", offset: [0, -8] }).addTo(map);
for (const point of stored) L.circleMarker(toLatLng(point), { radius: 3, color: "#b42318", fillColor: "#fff", fillOpacity: 1, weight: 1, interactive: false }).addTo(map);
draw();
start(() => stored);
