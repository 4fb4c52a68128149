// The controls that editing a trace and choosing a split share: undo, snapping, typed coordinates, the view.
import { BadPoint, nearestOn, pixelsApart, readPoint, toLatLng } from "./points.js";
import { bringIntoView, map } from "./scene.js";

export const SNAP_PIXELS = 10;
const editor = document.getElementById("trace-editor");
export const tool = (name) => editor.querySelector(`[data-tool=${name}]`);
const coordinates = [tool("longitude"), tool("latitude")];

export function say(words, isProblem = false) {
  Object.assign(tool("said"), { textContent: words, className: isProblem ? "problem" : "" });
}

// Undo and redo for one of the form's boxes. They put back its very text, so nothing is rounded on the way.
export function keepSteps(box) {
  const texts = [box.value];
  let now = 0;

  function showButtons() {
    tool("undo").disabled = now === 0 && box.value === texts[0];
    tool("redo").disabled = now === texts.length - 1;
  }
  function note() {
    if (box.value !== texts[now]) texts.splice(++now, Infinity, box.value);
    showButtons();
  }
  function write(text) {
    box.value = text;
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }
  function go(by) {
    note();
    if (texts[now + by] === undefined) return;
    now += by;
    write(texts[now]);
    say(by < 0 ? "Undone." : "Redone.");
    if (document.activeElement.disabled) tool(by < 0 ? "redo" : "undo").focus();
  }

  box.addEventListener("input", showButtons);
  box.addEventListener("change", note);
  tool("undo").addEventListener("click", () => go(-1));
  tool("redo").addEventListener("click", () => go(1));
  addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    // A text box has an undo of its own.
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches("textarea, input:not([type=checkbox])")) return;
    event.preventDefault();
    go(key === "z" && !event.shiftKey ? -1 : 1);
  });
  showButtons();

  // Takes a step. One that continues the last, as a held key does, is undone with it.
  return (text, continues = false) => {
    note();
    if (continues && now > 0) texts[now] = text;
    write(text);
    note();
  };
}

// The point itself, or the vertex or else the line that is near it on the map, with words that say which.
export function snap(point, lines) {
  if (!tool("snap").checked) return { point };
  const nearest = (options) => options.filter(({ pixels }) => pixels <= SNAP_PIXELS).sort((a, b) => a.pixels - b.pixels)[0];
  const close = lines.map((line) => ({ ...line, ...nearestOn(map, line.points, point), words: `Snapped to ${line.name}.` }))
    .filter(({ pixels }) => pixels <= SNAP_PIXELS);
  const vertices = close.flatMap(({ name, points }) => points.map((vertex, index) => (
    { point: vertex, pixels: pixelsApart(map, vertex, point), words: `Snapped to point ${index + 1} of ${name}.` })));
  return nearest(vertices) ?? nearest(close) ?? { point };
}

export function showCoordinates(point) {
  for (const [axis, box] of coordinates.entries()) Object.assign(box, { value: point?.[axis] ?? "", ariaInvalid: null });
}

// Hands the typed point to `use`, which may refuse it too, or says what is wrong with it.
export function withTypedPoint(near, use) {
  for (const box of coordinates) box.ariaInvalid = null;
  try {
    const point = readPoint(coordinates.map(({ value }) => value), near);
    use(point);
    map.panInside(toLatLng(point), { padding: [40, 40], animate: false });
  } catch (error) {
    if (!(error instanceof BadPoint)) throw error;
    say(error.message, true);
    coordinates[error.axis].ariaInvalid = "true";
    coordinates[error.axis].focus();
  }
}

// Until this is called the tools are inert, so that nothing typed or clicked too early is lost.
export function start(currentPoints) {
  tool("fit").addEventListener("click", () => bringIntoView(currentPoints()));
  editor.inert = false;
}

function enlarge(isLarge) {
  editor.classList.toggle("large", isLarge);
  tool("enlarge").ariaPressed = isLarge;
}

tool("enlarge").addEventListener("click", () => enlarge(!editor.classList.contains("large")));
addEventListener("keydown", ({ key }) => key === "Escape" && enlarge(false));
editor.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault(); // which would save the form
  if (coordinates.includes(event.target)) (tool("move").disabled ? tool("add") : tool("move")).click();
});
