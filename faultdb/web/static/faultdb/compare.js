// Two states' differences, over the ratio of their hazard maps.
import { follow } from "./address.js";
import { getJSON } from "./basemap.js";
import { ShownGrid } from "./grid.js";
import { LinkedTraces, byId, keepView, pageMap, pointPanel } from "./maps.js";
import { poll, say, sayPartial, sayUnfinished, tilesSoFar } from "./status.js";
import { chosenMeasure } from "./version-map.js";
import { fetchPatiently } from "./waiting.js";

// They differ in lightness, width and dash, and none takes the red or the blue of the ratio beneath.
const STYLES = {
  added: { color: "#f0e442", weight: 2, edge: { color: "#111", opacity: 1, weight: 4 } },
  removed: { color: "#111", weight: 3, dashArray: "6 5", lineCap: "butt" },
  changed: { color: "#111", weight: 2 },
  former: { color: "#55616e", weight: 1.8, dashArray: "0.5 4" },
};

const page = document.querySelector("main").dataset;
const pair = () => ({ a: page.old, b: page.new });
const [filters, list, choices] = ["filters", "list", "choices"].map(byId);
const map = pageMap();
let isPlaced = keepView(map);
const describe = ({ kind }) => (kind === "former" ? `its trace in ${page.old}` : kind);
const traces = new LinkedTraces(map, list, { style: ({ kind }) => STYLES[kind], describe });
const grid = new ShownGrid(map, byId("legend"));
const askPoint = byId("site") && pointPanel(map);
let features;

function narrow() {
  const words = filters.search.value.toLowerCase().split(/\s+/);
  const slugs = new Set();
  const rows = list.querySelectorAll("tr[data-slug]");
  for (const row of rows) {
    const { slug, kind, names } = row.dataset;
    row.hidden = !["", kind].includes(filters.kind.value) || !words.every((word) => names.includes(word));
    if (!row.hidden) slugs.add(slug);
  }
  byId("no-match").hidden = !rows.length || slugs.size > 0;
  traces.draw((features ?? []).filter(({ properties }) => slugs.has(properties.slug)));
}

follow(filters, narrow);
follow(choices, (name) => {
  if (name === "imt" || name === "poe") askPoint();
  wake();
});
narrow();

// Takes what depends on the two states from the page as it would load now.
async function catchUp() {
  const response = await fetchPatiently(location.href);
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  const kind = filters.kind.value;
  for (const part of fresh.querySelectorAll("[data-follows]")) byId(part.id).replaceChildren(...part.childNodes);
  filters.kind.value = kind;
  filters.hidden = fresh.getElementById("filters").hidden;
  Object.assign(page, fresh.querySelector("main").dataset);
  htmx.process(byId("edit-notices"));
  features = null;
  if (!askPoint) return;
  for (const [side, state] of Object.entries(pair())) byId("site").elements[side].value = state;
  askPoint();
}

async function showRatio(runs, { name, chance, query: measure }) {
  const isWanted = choices.layer.value === "ratio";
  const [unfinished, partial] = [runs.findLast((run) => !run.is_current), isWanted && tilesSoFar(runs)];
  const query = new URLSearchParams({ ...pair(), ...measure, ...(partial && { partial }) });
  const source = isWanted && (partial || !unfinished) && `map.json?${query}`;
  await grid.show(source, `${name} in ${page.new} ÷ ${name} in ${page.old}, ${chance}`, "×");
  if (partial) sayPartial(unfinished);
  else if (unfinished) sayUnfinished(unfinished);
  else say("current", `Computed from ${page.old} and ${page.new}.`);
  return unfinished && unfinished.status !== "failed";
}

// A draft is followed for as long as the page is open, so an edit made anywhere shows up here.
const wake = poll(async () => {
  const measure = chosenMeasure(choices);
  const asked = page.whyNoMap ? "no-map" : new URLSearchParams(measure.query);
  const [old, now] = await Promise.all([page.a, page.b].map((name) => getJSON(`${page.versions}${name}/status.json?${asked}`)));
  if (old.state !== page.old || now.state !== page.new) {
    grid.dim(true);
    say("stale", `Stale: the comparison is now of ${old.state} and ${now.state}.`);
    await catchUp();
    return 0;
  }
  if (!features) {
    ({ features } = await getJSON(`traces.json?${new URLSearchParams(pair())}`));
    narrow();
    if (!isPlaced) traces.bringIntoView({ closely: true });
    isPlaced = true;
  }
  const pause = "isFixed" in page ? 30_000 : 1000;
  if (page.whyNoMap) {
    say("loading", page.whyNoMap);
    return pause;
  }
  const isComputing = await showRatio([old.map, now.map], measure);
  grid.dim(false);
  return isComputing ? 300 : pause;
});
