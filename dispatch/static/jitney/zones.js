// Shows an area's zones, and draws one. The field of corners is what is sent, so it can be typed too.
import { NOTHING, given, openMap } from "./map.js";

const MOST_TO_DRAG = 200, COLOUR = "#0b6e99", DRAFT = "#d55e00";
const field = document.getElementById("id_corners");
const map = await openMap();
let handles = [];

const corners = () =>
  field.value.split("\n")
    .map((line) => line.trim().split(/[,; ]+/).map(Number).reverse())
    .filter(([lon, lat]) => Number.isFinite(lon) && Math.abs(lat) <= 90);

function write(ring) {
  field.value = ring.map(([lon, lat]) => `${+lat.toFixed(6)}, ${+lon.toFixed(6)}`).join("\n");
  showDraft();
}

function handle(corner, at) {
  const element = Object.assign(document.createElement("div"), { className: "j-corner" });
  const marker = new maplibregl.Marker({ element, draggable: true }).setLngLat(corner).addTo(map);
  marker.on("dragend", () => write(corners().with(at, marker.getLngLat().wrap().toArray())));
  return marker;
}

function showDraft() {
  const ring = corners();
  map.getSource("draft").setData(ring.length > 1 ? { type: "Polygon", coordinates: [[...ring, ring[0]]] } : NOTHING);
  handles.forEach((each) => each.remove());
  handles = ring.length > MOST_TO_DRAG ? [] : ring.map(handle);
}

for (const [id, data, colour] of [["zones", given.zones, COLOUR], ["draft", NOTHING, DRAFT]]) {
  map.addSource(id, { type: "geojson", data });
  map.addLayer({ id, type: "fill", source: id, paint: { "fill-color": colour, "fill-opacity": 0.15 } });
  map.addLayer({ id: `${id}-edge`, type: "line", source: id, paint: { "line-color": colour, "line-width": 2 } });
}
map.addSource("zone-names", { type: "geojson", data: given.labels });
map.addLayer({ id: "zone-names", type: "symbol", source: "zone-names", layout: { "icon-image": ["concat", "label:town:", ["get", "name"]] } });

if (field) {
  map.getCanvas().style.cursor = "crosshair";
  map.doubleClickZoom.disable();
  map.on("click", ({ lngLat, originalEvent }) => originalEvent.target.matches(".j-corner") || write([...corners(), lngLat.wrap().toArray()]));
  field.addEventListener("input", showDraft);
  document.getElementById("undo").addEventListener("click", () => write(corners().slice(0, -1)));
  for (const button of document.querySelectorAll("[data-zone]")) {
    const { type, coordinates: [ring, ...holes] } = given.zones.features.find(({ properties }) => properties.name === button.dataset.zone).geometry;
    button.hidden = type !== "Polygon" || holes.length > 0 || ring.length > MOST_TO_DRAG;
    button.addEventListener("click", () => {
      field.form.elements.name.value = button.dataset.zone;
      write(ring.slice(0, -1));
    });
  }
  showDraft();
}
