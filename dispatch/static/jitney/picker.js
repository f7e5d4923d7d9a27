// Fields that take a place: by name, with suggestions, or by a click on the map.
import { openMap, zoomTo } from "./map.js";

const inputs = [...document.querySelectorAll("[data-place]")];
const search = document.querySelector("[data-search]").dataset.search;
const places = inputs.map(() => null);
const opening = openMap();
let next = 0;

async function mark(at, place, zooms) {
  const map = await opening;
  places[at] = place && {
    type: "Feature",
    geometry: { type: "Point", coordinates: [place.lon, place.lat] },
    properties: { role: "stop", icon: at ? "dropoff:B" : "pickup:A" },
  };
  const features = places.filter(Boolean);
  map.getSource("route").setData({ type: "FeatureCollection", features });
  if (place && zooms) zoomTo(map, features);
}

inputs.forEach((input, at) => {
  const list = Object.assign(document.createElement("datalist"), { id: `places-${at}` });
  input.after(list);
  input.setAttribute("list", list.id);
  async function suggest() {
    const text = input.value;
    const found = (await (await fetch(`${search}?q=${encodeURIComponent(text)}`)).json()).places;
    if (text !== input.value) return;
    // The label repeats what was typed, or the browser would hide a name that differs by an accent.
    const label = (name) => (name.toLowerCase().includes(text.toLowerCase()) ? name : `${name} (${text})`);
    list.replaceChildren(...found.map(({ name }) => new Option(label(name), name)));
    mark(at, found.find(({ name }) => name === text || found.length === 1), true);
  }
  input.addEventListener("input", suggest);
  input.addEventListener("focus", () => (next = at));
  if (input.value) suggest();
});

const map = await opening;
map.getCanvas().style.cursor = "crosshair";
map.on("click", ({ lngLat }) => {
  inputs[next].value = `${lngLat.lat.toFixed(6)}, ${lngLat.lng.toFixed(6)}`;
  mark(next, { lat: lngLat.lat, lon: lngLat.lng }, false);
  next = (next + 1) % inputs.length;
});
