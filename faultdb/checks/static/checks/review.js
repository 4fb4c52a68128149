// The checks take a few seconds, so the review page comes first and they follow.
const place = document.getElementById("model-checks");
try {
  const response = await fetch(place.dataset.url, { headers: { "HX-Request": "true" } });
  if (response.status >= 500) throw new Error(response.statusText);
  place.innerHTML = await response.text();
} catch {
  place.textContent = "The checks could not be loaded. Reload the page.";
}
