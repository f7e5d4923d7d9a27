// A MapLibre map of the area's own roads, with a layer for routes.
import { baseLayers, baseStyle } from "./base_map.js";
import { RATIO, draw } from "./icons.js";
import { drawLabel, loadFonts } from "./labels.js";
import { onThemeChange } from "./theme.js";

export const NOTHING = { type: "FeatureCollection", features: [] };
export const given = JSON.parse(document.getElementById("map-data").textContent);
const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const isLabel = (name) => name.startsWith("label:");

function repaint(map) {
  if (given.style) return;
  for (const { id, paint = {} } of baseLayers()) {
    for (const [name, value] of Object.entries(paint)) map.setPaintProperty(id, name, value);
  }
  for (const name of map.listImages().filter(isLabel)) map.updateImage(name, drawLabel(name));
}

function addRouteLayers(map) {
  const firstNames = map.getStyle().layers.find(({ type }) => type === "symbol")?.id;
  const line = (role, paint) =>
    map.addLayer({ id: role, type: "line", source: "route", filter: ["==", ["get", "role"], role], layout: { "line-join": "round" }, paint }, firstNames);
  map.addSource("route", { type: "geojson", data: NOTHING });
  line("route", { "line-color": "#1d8fd6", "line-width": 6 });
  line("before", { "line-color": "#e69f00", "line-width": 3, "line-dasharray": [2, 1.5] });
  line("walk", { "line-color": "#00a676", "line-width": 4, "line-dasharray": [1, 1] });
  map.addLayer({
    id: "stops", type: "symbol", source: "route", filter: ["==", ["get", "role"], "stop"],
    layout: { "icon-image": ["get", "icon"], "icon-allow-overlap": true },
  });
}

export async function openMap(options = {}) {
  await loadFonts();
  const map = new maplibregl.Map({
    container: "map", style: given.style || baseStyle(given), bounds: given.bounds, fitBoundsOptions: { padding: 20 },
    attributionControl: { compact: false, customAttribution: CREDIT }, dragRotate: false, fadeDuration: 0, ...options,
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
  map.on("styleimagemissing", ({ id }) => id.includes(":") && map.addImage(id, isLabel(id) ? drawLabel(id) : draw(id), { pixelRatio: RATIO }));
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
  map.fitBounds(bounds, { padding: 60, maxZoom: 16, duration: 0 });
}
