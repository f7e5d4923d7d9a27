// Fields that take a place: by name, with suggestions, or by a click on the map.
import { find, suggestPlaces } from "./finder.js";
import { given, openMap, zoomTo } from "./map.js";

// A chosen place is sent with its coordinates, so that the server need not tell it from its namesakes.
const PINNED = /^(.*?) *\((-?[\d.]+), (-?[\d.]+)\)$/;
const inputs = [...document.querySelectorAll("[data-place]")];
const chosen = inputs.map(() => null), marks = inputs.map(() => null);
const opening = openMap();
let next = 0;

async function mark(at, place, zooms) {
  marks[at] = place && {
    type: "Feature",
    geometry: { type: "Point", coordinates: [place.lon, place.lat] },
    properties: { role: "stop", icon: at ? "dropoff:B" : "pickup:A" },
  };
  const map = await opening, features = marks.filter(Boolean);
  map.getSource("route").setData({ type: "FeatureCollection", features });
  if (place && zooms) zoomTo(map, features);
}

function choose(at, place, zooms = true) {
  chosen[at] = place;
  inputs[at].value = place.name;
  mark(at, place, zooms);
}

const coordinates = ({ lat, lon }) => `${+lat.toFixed(7)}, ${+lon.toFixed(7)}`;

inputs.forEach((input, at) => {
  suggestPlaces(input, {
    search: given.search,
    near: () => window.map?.getCenter?.(),
    onChoice: (place) => choose(at, place),
    onFound: (found) => chosen[at] || mark(at, found.find(({ name }) => name.toLowerCase() === input.value.toLowerCase()), true),
  });
  input.addEventListener("input", () => (chosen[at] = null));
  input.addEventListener("focus", () => (next = at));
  input.form.addEventListener("formdata", ({ formData }) => {
    if (chosen[at]) formData.set(input.name, `${chosen[at].name} (${coordinates(chosen[at])})`);
  });
  const [, name, lat, lon] = input.value.match(PINNED) ?? [];
  if (lat) choose(at, { name: name || `${lat}, ${lon}`, lat: +lat, lon: +lon });
});

const map = await opening;
map.getCanvas().style.cursor = "crosshair";
map.on("click", async ({ lngLat }) => {
  if (!inputs.length) return;
  const at = next, place = { lat: lngLat.lat, lon: lngLat.wrap().lng };
  next = (next + 1) % inputs.length;
  choose(at, Object.assign(place, { name: coordinates(place) }), false);
  const [named] = await find(given.search, place.name);
  if (named && chosen[at] === place) choose(at, { ...place, name: named.name }, false);
});
