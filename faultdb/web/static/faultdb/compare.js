// Two states' differences, over the ratio of their hazard maps.
import { follow } from "./address.js";
import { getJSON } from "./basemap.js";
import { ShownGrid } from "./grid.js";
import { LinkedTraces, byId, keepView, pageMap, pointPanel } from "./maps.js";
import { poll, say, sayUnfinished } from "./status.js";

const STYLES = {
  added: { color: "#0072b2", weight: 3 },
  removed: { color: "#c24f00", weight: 3, dashArray: "6 5" },
  changed: { color: "#1c2733", weight: 1.8 },
  former: { color: "#55616e", weight: 1.5, dashArray: "1 4" },
};

const page = document.querySelector("main").dataset;
const pair = { a: page.old, b: page.new };
const [filters, list, choices] = ["filters", "list", "choices"].map(byId);
const map = pageMap();
const hasView = keepView(map);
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
  if (name === "poe") askPoint();
  wake();
});
narrow();
const wake = poll(async () => {
  if (!features) {
    ({ features } = await getJSON(`traces.json?${new URLSearchParams(pair)}`));
    narrow();
    if (!hasView) traces.bringIntoView({ closely: true });
  }
  if (page.whyNoMap) {
    say("loading", page.whyNoMap);
    return Infinity;
  }
  const answers = await Promise.all([page.old, page.new].map((state) => getJSON(`${page.versions}${state}/status.json`)));
  const unfinished = answers.map((answer) => answer.map).find((run) => !run.is_current);
  if (unfinished) {
    sayUnfinished(unfinished);
    return unfinished.status === "failed" ? 3000 : 500;
  }
  const source = choices.layer.value === "ratio" && `map.json?${new URLSearchParams({ ...pair, poe: choices.poe.value })}`;
  await grid.show(source, `PGA in ${page.new} ÷ PGA in ${page.old}`, "×");
  say("current", `Computed from ${page.old} and ${page.new}.`);
  return Infinity;
});
