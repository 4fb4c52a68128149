// Fills the panel of effects: once on the review page, and inside a form whenever its values change.
import { fetchPatiently } from "../faultdb/waiting.js";

const panel = document.getElementById("effects");
const form = panel.closest("form");
const WITHOUT_EFFECT = ["reason", "references", "also_cited", "notes"];
const PAUSE_MS = 350;
let edits = 0;
let isFetching = false;
let timer;

function problem(words) {
  return Object.assign(document.createElement("p"), { className: "problem", textContent: words });
}

async function fetchEffects() {
  try {
    const response = await fetchPatiently(panel.dataset.url, form ? { method: "POST", body: new FormData(form) } : {});
    if (response.redirected) return problem("You are signed out. Sign in in another tab; this page keeps what you typed.");
    const answer = new DOMParser().parseFromString(await response.text(), "text/html");
    const refusal = answer.querySelector(".errornote")?.textContent;
    return answer.querySelector(".effects") ?? problem(refusal ?? `The server answered ${response.status}.`);
  } catch {
    return problem("The server cannot be reached.");
  }
}

// One request at a time, and an answer to values that have since changed is never shown.
async function refresh() {
  if (isFetching) return;
  isFetching = true;
  panel.ariaBusy = "true";
  const asked = edits;
  const effects = await fetchEffects();
  isFetching = false;
  if (asked !== edits) return refresh();
  clearTimeout(timer);
  panel.replaceChildren(effects);
  panel.ariaBusy = "false";
}

form?.addEventListener("input", ({ target }) => {
  if (!target.name || WITHOUT_EFFECT.includes(target.name) || "noEffect" in target.dataset) return;
  edits += 1;
  panel.ariaBusy = "true";
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE_MS);
});
// Something may have been typed before this script ran, or put back by the browser.
const isTyped = [...(form?.querySelectorAll("input[type=text], input[type=number], textarea") ?? [])]
  .some((box) => !WITHOUT_EFFECT.includes(box.name) && box.value !== box.defaultValue);
if (isTyped || "atOnce" in panel.dataset) refresh();
