// A finished run's map.
import { follow } from "./address.js";
import { ShownGrid } from "./grid.js";
import { byId, keepView, pageMap } from "./maps.js";
import { poll, say } from "./status.js";

const choices = byId("choices");
const map = pageMap({ scrollWheelZoom: false });
let isPlaced = keepView(map);
const grid = new ShownGrid(map, byId("legend"));

follow(choices, () => wake());
const wake = poll(async () => {
  await grid.show(`map.json?${new URLSearchParams(new FormData(choices))}`, `${choices.imt.value} (g)`, " g");
  const [west, south, east, north] = grid.layer.grid.bounds;
  if (!isPlaced) map.fitBounds([[south, west], [north, east]], { animate: false });
  isPlaced = true;
  say("shown", "");
  return Infinity;
});
