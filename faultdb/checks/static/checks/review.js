// The checks take a few seconds, so the review page comes first and they follow. They unfold if the draft moved them.
import { fetchPatiently } from "../faultdb/waiting.js";

const [fold, place, verdict] = ["checks", "model-checks", "checks-verdict"].map((id) => document.getElementById(id));

async function report(query = "") {
  const response = await fetchPatiently(place.dataset.url + query, { headers: { "HX-Request": "true" } });
  if (response.status >= 500) throw new Error(response.statusText);
  return response.text();
}

// The plots take longer than the checks, and few reviews unfold them.
async function showPlots({ target }) {
  const waiting = target.querySelectorAll("img[hidden]");
  if (!target.open || !waiting.length) return;
  const note = Object.assign(document.createElement("p"), { className: "note", textContent: "Drawing the plots…" });
  target.querySelector(".note[role=status]")?.remove();
  target.firstElementChild.after(Object.assign(note, { role: "status" }));
  const drawn = new DOMParser().parseFromString(await report().catch(() => ""), "text/html").querySelectorAll("img");
  if (drawn.length !== waiting.length) {
    note.textContent = "The plots could not be loaded. Fold this and unfold it to try again.";
    return;
  }
  waiting.forEach((image, number) => Object.assign(image, { src: drawn[number].src, hidden: false }));
  note.remove();
}

try {
  place.innerHTML = await report("&without_plots");
  place.querySelector(".checks > details")?.addEventListener("toggle", showPlots);
  const moved = place.querySelector(".checks")?.dataset.moved;
  if (moved === undefined) {
    verdict.textContent = place.textContent;
  } else {
    verdict.textContent = moved ? `Moved: ${moved}.` : "This version has not moved them.";
    fold.open ||= Boolean(moved);
    document.getElementById("checks-moved").hidden = !moved;
  }
} catch {
  verdict.textContent = "The checks could not be loaded. Reload the page.";
}
