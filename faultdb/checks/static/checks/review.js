// The checks take a few seconds, so the review page comes first and they follow. They unfold if the draft moved them.
const [fold, place, verdict] = ["checks", "model-checks", "checks-verdict"].map((id) => document.getElementById(id));
try {
  const response = await fetch(place.dataset.url, { headers: { "HX-Request": "true" } });
  if (response.status >= 500) throw new Error(response.statusText);
  place.innerHTML = await response.text();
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
