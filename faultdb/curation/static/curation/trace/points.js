// Traces as lists of [longitude, latitude]: reading, writing and measuring them.
const KM_PER_DEGREE = (6371.0072 * Math.PI) / 180; // on the server's sphere, so that lengths agree with its own
const MAX_STEP_KM = 1500;

export const toLatLng = ([lon, lat]) => L.latLng(lat, lon);
export const fromLatLng = ({ lng, lat }) => [lng, lat].map((degrees) => Number(degrees.toFixed(6)));
export const between = (a, b, share) => a.map((degrees, axis) => degrees + (b[axis] - degrees) * share);
export const asWkt = (points) => (points.length ? `LINESTRING (${points.map((point) => point.join(" ")).join(", ")})` : "");

export function distance(a, b) {
  return (toLatLng(a).distanceTo(toLatLng(b)) / L.CRS.Earth.R) * (180 / Math.PI) * KM_PER_DEGREE;
}

// How many km from the start each point lies.
export function marks(points) {
  let km = 0;
  return points.map((point, index) => (km += index && distance(points[index - 1], point)));
}

export const describe = (points) => `${(marks(points).at(-1) ?? 0).toFixed(2)} km in ${points.length} point${points.length === 1 ? "" : "s"}`;

// The points of WKT or GeoJSON, or null if it is neither.
export function readTrace(text) {
  if (!text.trim()) return [];
  try {
    const pairs = text.match(/^\s*LINESTRING\s*Z?\s*\((.*)\)\s*$/is)?.[1].split(",");
    const read = pairs?.map((pair) => pair.trim().split(/\s+/).map(Number)) ?? JSON.parse(text);
    const points = ((read.geometry ?? read).coordinates ?? read).map(([lon, lat]) => [lon, lat]);
    const isPlace = (point) => point.every(Number.isFinite) && Math.abs(point[0]) <= 180 && Math.abs(point[1]) <= 90;
    return points.every(isPlace) ? points : null;
  } catch {
    return null;
  }
}

// What is wrong with typed coordinates. `axis` is 0 for the longitude and 1 for the latitude.
export class BadPoint extends Error {
  constructor(axis, message) {
    super(message);
    this.axis = axis;
  }
}

const AXES = [["longitude", 180, "-118.25"], ["latitude", 90, "34.05"]];

// The point that two texts give. `near` is a point of the trace, if it has one.
export function readPoint(texts, near) {
  const point = texts.map((typed, axis) => {
    const [name, , example] = AXES[axis];
    const text = typed.trim().replace("−", "-").replace(/°$/, "");
    if (/^[+-]?(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
    throw new BadPoint(axis, `The ${name} is ${text ? `'${typed.trim()}'` : "empty"}; give decimal degrees, such as ${example}.`);
  });
  const [lon, lat] = point;
  const swapped = Math.abs(lon) <= 90 && Math.abs(lat) <= 180 ? " Longitude and latitude look swapped." : "";
  for (const [axis, [name, limit]] of AXES.entries()) {
    if (Math.abs(point[axis]) > limit) throw new BadPoint(axis, `The ${name} is ${point[axis]}; it must be from -${limit} to ${limit}.${swapped}`);
  }
  if (near && distance(near, point) > MAX_STEP_KM) {
    const hint = distance(near, [-lon, lat]) < MAX_STEP_KM ? " The longitude's sign looks wrong: west is negative." : "";
    throw new BadPoint(0, `That is ${Math.round(distance(near, point)).toLocaleString("en")} km from the trace.${hint}`);
  }
  return point;
}

// The place on a line that is nearest to a point as the map shows them: its segment, and the pixels to it.
export function nearestOn(map, line, point) {
  const [at, ...ends] = [point, ...line].map((each) => map.project(toLatLng(each)));
  let best = { pixels: Infinity };
  for (let segment = 0; segment + 1 < ends.length; segment += 1) {
    const foot = L.LineUtil.closestPointOnSegment(at, ends[segment], ends[segment + 1]);
    if (foot.distanceTo(at) < best.pixels) best = { segment, pixels: foot.distanceTo(at), point: fromLatLng(map.unproject(foot)) };
  }
  return best;
}

export const pixelsApart = (map, a, b) => map.project(toLatLng(a)).distanceTo(map.project(toLatLng(b)));
