// A MapLibre map of the area's own roads, with a layer for routes.
import { RATIO, draw } from "./icons.js";
import { isDark, onThemeChange } from "./theme.js";

export const NOTHING = { type: "FeatureCollection", features: [] };
export const given = JSON.parse(document.getElementById("map-data").textContent);
const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const WIDTHS = { minor: [0.4, 4], middle: [0.9, 6], major: [1.5, 8] };

const colours = () =>
  isDark()
    ? { land: "#0f172a", minor: "#2b374b", middle: "#414f66", major: "#5c6b85" }
    : { land: "#f3f4f1", minor: "#d0d4d8", middle: "#b3bac2", major: "#959fab" };

function ownStyle() {
  const roads = Object.entries(WIDTHS).map(([grade, [far, near]]) => ({
    id: grade, type: "line", source: "roads", "source-layer": "roads",
    filter: ["==", ["get", "grade"], grade],
    layout: { "line-cap": "round", "line-join": "round" },
    paint: { "line-color": colours()[grade], "line-width": ["interpolate", ["exponential", 1.5], ["zoom"], 11, far, 17, near] },
  }));
  const names = {
    id: "names", type: "symbol", source: "roads", "source-layer": "names",
    layout: { "icon-image": ["concat", "name:", ["get", "name"]], "icon-rotate": ["get", "angle"], "icon-padding": 6 },
  };
  const tiles = { type: "vector", tiles: [location.origin + given.tiles], maxzoom: 16, bounds: given.bounds };
  const land = { id: "land", type: "background", paint: { "background-color": colours().land } };
  return { version: 8, sources: { roads: tiles }, layers: [land, ...roads, names] };
}

function repaint(map) {
  if (given.style) return;
  map.setPaintProperty("land", "background-color", colours().land);
  for (const grade of Object.keys(WIDTHS)) map.setPaintProperty(grade, "line-color", colours()[grade]);
  for (const name of map.listImages()) if (name.startsWith("name:")) map.updateImage(name, draw(name));
}

function addRouteLayers(map) {
  const line = (role, paint) =>
    map.addLayer({ id: role, type: "line", source: "route", filter: ["==", ["get", "role"], role], layout: { "line-join": "round" }, paint });
  map.addSource("route", { type: "geojson", data: NOTHING });
  line("route", { "line-color": "#1d8fd6", "line-width": 6 });
  line("before", { "line-color": "#e69f00", "line-width": 3, "line-dasharray": [2, 1.5] });
  line("walk", { "line-color": "#00a676", "line-width": 4, "line-dasharray": [1, 1] });
  map.addLayer({
    id: "stops", type: "symbol", source: "route", filter: ["==", ["get", "role"], "stop"],
    layout: { "icon-image": ["get", "icon"], "icon-allow-overlap": true },
  });
}

export async function openMap() {
  await document.fonts.load("500 11px Inter");
  const map = new maplibregl.Map({
    container: "map", style: given.style || ownStyle(), bounds: given.bounds, fitBoundsOptions: { padding: 20 },
    attributionControl: { compact: false, customAttribution: CREDIT }, dragRotate: false, fadeDuration: 0,
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
  map.on("styleimagemissing", ({ id }) => id.includes(":") && map.addImage(id, draw(id), { pixelRatio: RATIO }));
  await map.once("style.load");
  addRouteLayers(map);
  repaint(map);
  onThemeChange(() => repaint(map));
  return (window.map = map);
}

export function zoomTo(map, features) {
  const points = features.flatMap(({ geometry }) => (geometry.type === "Point" ? [geometry.coordinates] : geometry.coordinates));
  if (!points.length) return;
  const bounds = points.reduce((box, point) => box.extend(point), new maplibregl.LngLatBounds());
  map.fitBounds(bounds, { padding: 60, maxZoom: 15.5, duration: 0 });
}
