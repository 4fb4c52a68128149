// Editing a trace. The form's text box is the truth: each step writes it, and the map is drawn from it.
import { BadPoint, asWkt, between, describe, fromLatLng, pixelsApart, readTrace, toLatLng } from "./points.js";
import { bringIntoView, drawTrace, map, neighbours, stored } from "./scene.js";
import { keepSteps, say, showCoordinates, snap, start, tool, withTypedPoint } from "./tools.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const VERTEX_ROOM = 6; // pixels; closer handles are left out until the map is zoomed in
const MIDPOINT_ROOM = 36;
const box = document.getElementById("id_trace");
const takeStep = keepSteps(box);
const handles = L.layerGroup().addTo(map);
let points = readTrace(box.value) ?? stored;
let chosen = 0;
let vertices = new Map();
let isDragging = false;

const middle = (index) => fromLatLng(toLatLng(between(points[index], points[index + 1], 0.5)));

function change(next, index, words, continues = false) {
  chosen = index;
  // A step that changes nothing leaves the text as the server wrote it.
  if (asWkt(next) === asWkt(readTrace(box.value) ?? [])) draw();
  else takeStep(asWkt(next), continues);
  say(words);
}

function move(point, note = "", continues = false) {
  change(points.with(chosen, point), chosen, `Moved point ${chosen + 1}. ${note}`, continues);
}

function insert(index, point, note = "") {
  change(points.toSpliced(index, 0, point), index, `Added point ${index + 1}. ${note}`);
}

function insertMidway() {
  const segment = Math.min(chosen, points.length - 2);
  if (segment >= 0) insert(segment + 1, middle(segment));
}

function remove() {
  if (points.length <= 2 && stored.length) return say("A trace needs at least two points.", true);
  change(points.toSpliced(chosen, 1), Math.max(chosen - 1, 0), `Deleted point ${chosen + 1}.`);
}

function snapChosen() {
  const { point, words } = snap(points[chosen], neighbours);
  if (words) move(point, words);
  else say(tool("snap").checked ? "No neighbour is near enough to snap to." : "Snapping is switched off.");
}

function nudge({ key, shiftKey, repeat }) {
  const moved = fromLatLng(map.unproject(map.project(toLatLng(points[chosen])).add(L.point(ARROWS[key]).multiplyBy(shiftKey ? 10 : 1))));
  move(moved.map((degrees, axis) => (ARROWS[key][axis] ? degrees : points[chosen][axis])), "", repeat);
}

function markChosen() {
  for (const [index, marker] of vertices) {
    marker.getElement().classList.toggle("chosen", index === chosen);
    marker.getElement().tabIndex = index === chosen ? 0 : -1;
  }
}

function choose(index) {
  chosen = Math.max(0, Math.min(index, points.length - 1));
  markChosen();
  tool("number").textContent = points.length ? `Point ${chosen + 1} of ${points.length}` : "No points";
  showCoordinates(points[chosen]);
}

function goTo(index) {
  choose(index);
  map.panInside(toLatLng(points[chosen]), { padding: [40, 40], animate: false });
  drawHandles();
}

// A handle that can be dragged. `placed` gives the trace with its point at a place, and `drop` takes the step.
function handle(point, className, size, title, placed, drop) {
  const icon = L.divIcon({ className, iconSize: [size, size] });
  const marker = L.marker(toLatLng(point), { icon, title, draggable: true, keyboard: className === "vertex", autoPanOnFocus: false });
  let snapped = { point };
  return marker.addTo(handles)
    .on("dragstart", () => (isDragging = true))
    .on("drag", ({ latlng }) => {
      snapped = snap(fromLatLng(latlng), neighbours);
      drawTrace(placed(snapped.point));
      showLength(placed(snapped.point));
      say(snapped.words ?? "");
    })
    .on("dragend", () => {
      isDragging = false;
      drop(snapped.point, snapped.words);
    });
}

function drawHandles() {
  if (isDragging) return;
  const hadFocus = document.activeElement.matches(".vertex");
  const view = map.getBounds().pad(0.2);
  handles.clearLayers();
  vertices = new Map();
  let last;
  for (const [index, point] of points.entries()) {
    const next = points[index + 1];
    if (next && pixelsApart(map, point, next) > MIDPOINT_ROOM && view.contains(toLatLng(middle(index)))) {
      const drop = (place, note) => insert(index + 1, place, note);
      handle(middle(index), "midpoint", 10, "Click or drag to add a point", (place) => points.toSpliced(index + 1, 0, place), drop)
        .on("click", () => drop(middle(index)));
    }
    const hasRoom = !last || !next || pixelsApart(map, last, point) > VERTEX_ROOM;
    if (index !== chosen && !(hasRoom && view.contains(toLatLng(point)))) continue;
    last = point;
    const marker = handle(point, "vertex", 14, `Point ${index + 1}`, (place) => points.with(index, place), move);
    const element = marker.setZIndexOffset(100).on("dblclick", remove).getElement();
    for (const type of ["pointerdown", "focus"]) element.addEventListener(type, () => index === chosen || choose(index));
    marker.on("click dragstart", () => element.focus({ preventScroll: true }));
    vertices.set(index, marker);
  }
  markChosen();
  if (hadFocus) (vertices.get(chosen)?.getElement() ?? map.getContainer()).focus({ preventScroll: true });
}

function showLength(shown) {
  const was = stored.length && asWkt(shown) !== asWkt(stored) ? `; stored: ${describe(stored)}` : "";
  tool("length").textContent = describe(shown) + was;
}

function draw() {
  choose(chosen);
  drawTrace(points);
  drawHandles();
  showLength(points);
  for (const name of ["previous", "next", "move", "delete"]) tool(name).disabled = !points.length;
  tool("insert").disabled = points.length < 2;
  tool("restore").disabled = !stored.length;
}

const KEYS = {
  PageUp: () => goTo(chosen - 1),
  PageDown: () => goTo(chosen + 1),
  Home: () => goTo(0),
  End: () => goTo(points.length),
  Insert: insertMidway,
  i: insertMidway,
  Delete: remove,
  Backspace: remove,
  s: snapChosen,
  Enter: () => tool("longitude").select(),
};
const BUTTONS = {
  previous: KEYS.PageUp,
  next: KEYS.PageDown,
  insert: insertMidway,
  delete: remove,
  restore: () => change(stored, chosen, "Restored the stored trace."),
  move: () => withTypedPoint(points[chosen ? chosen - 1 : 1], move),
  add: () => withTypedPoint(points[chosen], (point) => {
    if (`${point}` === `${points[chosen]}`) throw new BadPoint(0, `Point ${chosen + 1} is there already. Type the new point's coordinates.`);
    insert(Math.min(chosen + 1, points.length), point);
  }),
};

for (const [name, act] of Object.entries(BUTTONS)) tool(name).addEventListener("click", act);
map.getContainer().addEventListener("keydown", (event) => {
  const act = ARROWS[event.key] ? nudge : KEYS[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  if (!act || !event.target.matches(".vertex") || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  event.stopPropagation();
  act(event);
});
map.on("moveend", drawHandles).on("click", ({ latlng }) => {
  if (!tool("draw").checked) return;
  const { point, words } = snap(fromLatLng(latlng), neighbours);
  const index = chosen === 0 && points.length > 1 ? 0 : points.length;
  if (`${point}` !== `${points[chosen]}`) insert(index, point, words);
});
box.addEventListener("input", () => {
  const read = readTrace(box.value);
  points = read ?? points;
  say(read ? "" : "The trace's text is not a line in WKT or GeoJSON, longitude first. The map shows the last one that was.", !read);
  draw();
});
box.addEventListener("change", () => points.every((point) => map.getBounds().contains(toLatLng(point))) || bringIntoView(points));
tool("draw").checked = !points.length;
bringIntoView(points);
draw();
start(() => points);
