// Hazard curves at one point, as a table and a plot.
import { text } from "./basemap.js";

const LINES = [{ color: "#b42318", width: 2.5 }, { color: "#0b5c9c", width: 1.5, dash: "dash" }];
let plotly;

// Plotly is large, so it is fetched when the first curve is asked for.
function loadPlotly(src) {
  plotly ??= new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
  return plotly;
}

export function curveTable({ curves, warnings }) {
  const table = document.createElement("table");
  table.insertRow().append(text("PGA in 50 years", "th"), text("10%", "th", "number"), text("2%", "th", "number"));
  for (const { state, ground_motion: motion } of curves) {
    const cells = [10, 2].map((poe) => text(motion[poe] ? `${motion[poe].toFixed(3)} g` : "off curve", "td", "number"));
    table.insertRow().append(text(state, "th"), ...cells);
  }
  return [...warnings.map((warning) => text(warning, "p", "warning")), table];
}

export async function plotCurves(element, { levels, curves }, plotlySource) {
  await loadPlotly(plotlySource);
  const traces = curves.map(({ state, rates }, i) => ({ x: levels, y: rates, name: state, mode: "lines", line: LINES[i] }));
  const layout = {
    height: 260,
    margin: { l: 55, r: 10, t: 10, b: 40 },
    font: { family: "system-ui, sans-serif", size: 11 },
    legend: { x: 0.02, y: 0.03 },
    xaxis: { type: "log", range: [-2, 0.6], dtick: "D2", title: { text: "PGA (g)" } },
    yaxis: { type: "log", range: [-5, 0.2], dtick: 1, exponentformat: "power", title: { text: "Annual rate of exceedance" } },
  };
  await Plotly.react(element, traces, layout, { displayModeBar: false, responsive: true });
}
