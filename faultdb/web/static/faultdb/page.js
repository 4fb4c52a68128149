// What every page has: plots, menus, copy buttons, and words for a request that fails.
import { text } from "./basemap.js";
import { retryParts } from "./waiting.js";

let plotly;

// Plotly is large, so it is fetched when the first plot comes near the screen.
function loadPlotly() {
  plotly ??= new Promise((onload, onerror) => {
    const src = document.body.dataset.plotly;
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
  return plotly;
}

async function draw(element) {
  try {
    await loadPlotly();
  } catch {
    plotly = null;
    element.replaceChildren(text("The plot could not be loaded. Reload the page.", "p", "refusal"));
    return;
  }
  if (!element.isConnected || element.firstChild) return;
  const { data, layout } = JSON.parse(element.dataset.figure);
  // A finger on a flat plot must still scroll the page.
  if (!layout.scene && matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
  if (layout.scene && element.clientWidth < 450) for (const axis of "xyz") layout.scene.camera.eye[axis] *= 1.5;
  const modeBarButtons = [[layout.scene ? "resetCameraLastSave3d" : "resetScale2d", "toImage"]];
  Plotly.newPlot(element, data, layout, { responsive: true, displaylogo: false, scrollZoom: false, modeBarButtons });
}

const nearing = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      nearing.unobserve(target);
      draw(target);
    }
  },
  { rootMargin: "400px", scrollMargin: "400px" },
);

function watchPlots() {
  for (const plot of document.querySelectorAll(".plot:empty")) {
    // Printing does not wait, so a page that is made for it draws every plot at once.
    if (plot.closest("[data-prints]")) draw(plot);
    else nearing.observe(plot);
  }
}

function sayFailure({ detail: { elt, target, xhr, requestConfig } }) {
  const cause = xhr.status ? `The server answered ${xhr.status}.` : "The server could not be reached.";
  const [message, retry] = [text(`${cause} `, "p", "refusal"), text("Try again", "button")];
  retry.addEventListener("click", () => htmx.ajax("GET", requestConfig.path, { source: elt }));
  message.setAttribute("role", "alert");
  message.append(retry);
  target.replaceChildren(message);
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(except);
}

if (document.querySelector("[data-suggestions]")) import("./search.js");
watchPlots();
retryParts();
document.addEventListener("htmx:afterSettle", watchPlots);
document.addEventListener("htmx:beforeCleanupElement", ({ target }) => {
  if (target.classList?.contains("plot")) window.Plotly?.purge(target);
});
document.addEventListener("htmx:responseError", sayFailure);
document.addEventListener("htmx:sendError", sayFailure);
document.addEventListener("focusin", ({ target }) => closeMenus(target));
document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape") return;
  target.closest(".menu")?.querySelector("summary").focus();
  closeMenus(null);
});
document.addEventListener("click", async ({ target }) => {
  closeMenus(target.closest("a") ? null : target);
  if (!target.dataset.copies) return;
  const source = document.getElementById(target.dataset.copies);
  getSelection().selectAllChildren(source);
  try {
    await navigator.clipboard.writeText(source.innerText.trim());
    target.textContent = "Copied";
  } catch {
    target.textContent = "Selected: copy it by keyboard";
  }
});
