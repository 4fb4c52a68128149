// A gridded map as a Leaflet layer, with its legend.
import { getJSON, text } from "./basemap.js";

const FLAGGED = "#b0b0b0";
const OPACITY = 0.8;

const GridLayer = L.GridLayer.extend({
  initialize(grid) {
    L.GridLayer.prototype.initialize.call(this, { pane: "grid", opacity: OPACITY });
    this.grid = grid;
    this.flagged = new Set(grid.flagged);
  },

  valueAt({ lng, lat }) {
    const { bounds: [west, , , north], spacing, columns, values } = this.grid;
    const [column, row] = [(lng - west) / spacing, (north - lat) / spacing].map(Math.floor);
    return column >= 0 && column < columns ? values[row * columns + column] ?? null : null;
  },

  createTile(coords) {
    const size = this.getTileSize();
    const tile = Object.assign(document.createElement("canvas"), { width: size.x, height: size.y });
    const context = tile.getContext("2d");
    const { bounds: [west, , , north], spacing, columns, values, scale } = this.grid;
    const origin = coords.scaleBy(size);
    const pixel = (lat, lon) => this._map.project([lat, lon], coords.z).subtract(origin).round();
    const xs = Array.from({ length: columns + 1 }, (_, column) => pixel(0, west + column * spacing).x);
    for (let row = 0; row < values.length / columns; row++) {
      const [top, bottom] = [row, row + 1].map((edge) => pixel(north - edge * spacing, 0).y);
      if (bottom < 0 || top > size.y) continue;
      for (let column = 0; column < columns; column++) {
        const index = row * columns + column;
        const value = values[index];
        if (xs[column + 1] < 0 || xs[column] > size.x || (value === null && !this.flagged.has(index))) continue;
        context.fillStyle = value === null ? FLAGGED : scale.colours[scale.edges.filter((edge) => value >= edge).length];
        context.fillRect(xs[column], top, xs[column + 1] - xs[column], bottom - top);
      }
    }
    return tile;
  },
});

function drawLegend(figure, { scale, flagged }, caption) {
  const [swatches, edges] = [text("", "div", "swatches"), text("", "div", "edges")];
  for (const colour of scale.colours) swatches.appendChild(text("")).style.background = colour;
  for (const edge of scale.edges) edges.appendChild(text(String(edge).replace("-", "−"))).style.width = `${100 / scale.colours.length}%`;
  figure.replaceChildren(text(caption, "figcaption"), swatches, edges);
  if (flagged.length) figure.append(text("Grey: no value, as where that probability is off the hazard curve.", "p", "quiet"));
}

// The one grid that a map shows, with its legend and the value under the pointer.
export class ShownGrid {
  constructor(map, legend) {
    Object.assign(this, { map, legend, source: null, layer: null });
    const readout = Object.assign(L.control({ position: "bottomright" }), { onAdd: () => text("", "div", "readout") }).addTo(map);
    map.on("mousemove", ({ latlng }) => {
      const value = this.layer?.valueAt(latlng) ?? null;
      readout.getContainer().textContent = value === null ? "" : `${value.toFixed(2)}${this.unit}`;
    });
  }

  // With no source, nothing is shown.
  async show(source, caption, unit) {
    if (source === this.source) return;
    const grid = source && (await getJSON(source));
    this.layer?.remove();
    Object.assign(this, { source, unit, layer: grid ? new GridLayer(grid).addTo(this.map) : null });
    if (grid) drawLegend(this.legend, grid, caption);
    else this.legend.replaceChildren();
  }

  dim(isStale) {
    this.layer?.setOpacity(isStale ? OPACITY / 2 : OPACITY);
  }
}
