// The live map: vehicles, waiting riders, closures, heat, and the chosen trip.
import { suggestPlaces } from "./finder.js";
import { draw } from "./icons.js";
import { NOTHING, given, openMap, zoomTo } from "./map.js";

const EVERY_MS = 1000, HEAT_EVERY_MS = 15000;
const links = document.getElementById("live").dataset;
const [chooser, heat, panel, offline] = ["vehicle", "heat", "trip", "offline"].map((id) => document.getElementById(id));
const chosen = () => location.hash.match(/^#trip=(\d+)$/)?.[1] ?? "";
const read = async (link) => (await fetch(link)).json();
let vehicles = [], zoomed = null, shownHtml = "", listed = "";

for (const canvas of document.querySelectorAll("[data-icon]")) draw(canvas.dataset.icon, canvas);
const map = await openMap();
for (const name of ["vehicles", "riders", "closures", "demand"]) map.addSource(name, { type: "geojson", data: NOTHING });
const size = ["interpolate", ["linear"], ["zoom"], 10, 0.6, 14, 1];
const symbols = (id, source, image, more = {}, filter = true) =>
  map.addLayer({
    id, source, filter, type: "symbol",
    layout: { "icon-image": ["concat", ...image], "icon-size": size, "icon-allow-overlap": true, "icon-ignore-placement": true, ...more },
  });
const ramp = [0, "rgba(253,231,37,0)", 0.2, "#fde725", 0.5, "#f98e09", 0.8, "#bc3754", 1, "#57106e"];
map.addLayer(
  { id: "heat", source: "demand", type: "heatmap",
    paint: { "heatmap-radius": 35, "heatmap-opacity": 0.65, "heatmap-color": ["interpolate", ["linear"], ["heatmap-density"], ...ramp] } },
  "route",
);
map.addLayer({ id: "closures", source: "closures", type: "line", paint: { "line-color": "#dc2626", "line-width": 7, "line-dasharray": [0.6, 0.4] } });
symbols("riders", "riders", ["rider:", ["get", "state"]]);
map.moveLayer("stops"); // Or a waiting rider would hide the number of their pickup.
const heading = ["match", ["get", "state"], ["silent", "resting"], 0, ["get", "heading"]];
symbols("vehicles", "vehicles", ["vehicle:", ["get", "state"]], { "icon-rotate": heading });
symbols("loads", "vehicles", ["load:", ["get", "load"]], { "icon-offset": [13, -12] }, [">", ["get", "load"], 0]);

const popup = new maplibregl.Popup({ closeButton: false, offset: 14 });
for (const layer of ["riders", "vehicles"]) {
  map.on("mousemove", layer, ({ features: [{ geometry, properties }] }) => {
    const load = properties.load ? `, ${properties.load} aboard` : "";
    popup.setLngLat(geometry.coordinates).setText(`${properties.name}: ${properties.state}${load}`).addTo(map);
    map.getCanvas().style.cursor = "pointer";
  });
  map.on("mouseleave", layer, () => {
    popup.remove();
    map.getCanvas().style.cursor = "";
  });
}
map.on("click", ({ point }) => {
  const { trip, ride } = map.queryRenderedFeatures(point, { layers: ["vehicles", "riders"] })[0]?.properties ?? {};
  if (ride) location.href = links.ride.replace("/0/", `/${ride}/`);
  else location.hash = trip ? `trip=${trip}` : "";
});

const pin = new maplibregl.Marker({ color: "#c62f1b" });
const finder = document.getElementById("find");
finder.addEventListener("input", () => pin.remove());
suggestPlaces(finder, {
  search: given.search,
  near: () => map.getCenter(),
  onChoice({ lat, lon, kind }) {
    pin.setLngLat([lon, lat]).addTo(map);
    map.jumpTo({ center: [lon, lat], zoom: { town: 14, address: 17 }[kind] ?? 16 });
    zoomed ??= "";
  },
});

function listVehicles() {
  const all = vehicles.map(({ properties }) => properties).sort((a, b) => a.name.localeCompare(b.name));
  if (listed !== (listed = all.map(({ trip }) => trip).join())) {
    chooser.replaceChildren(chooser.options[0], ...all.map(({ name, trip }) => new Option(name, trip)));
  }
  chooser.value = chosen();
}

async function showTrip() {
  const trip = chosen();
  const { html, route } = trip ? await read(links.trip.replace("/0/", `/${trip}/`)) : { html: "", route: NOTHING };
  if (trip !== chosen()) return;
  // The server has escaped it. It is replaced only on a change, which keeps the keyboard's focus.
  if (html !== shownHtml) panel.innerHTML = shownHtml = html;
  panel.hidden = !trip;
  map.getSource("route").setData(route);
  if (trip && zoomed !== trip) zoomTo(map, [...route.features, ...vehicles.filter(({ properties }) => `${properties.trip}` === trip)]);
  zoomed = trip;
}

async function showHeat() {
  const weight = heat.value;
  const cells = weight ? await read(links.demand) : NOTHING;
  const most = cells.features.reduce((top, { properties }) => Math.max(top, properties[weight]), 1);
  map.getSource("demand").setData(cells);
  map.setPaintProperty("heat", "heatmap-weight", weight ? ["/", ["get", weight], most] : 0);
}

async function refresh() {
  const began = performance.now();
  try {
    if (!document.hidden) {
      const { counts, ...layers } = await read(links.state);
      for (const [name, data] of Object.entries(layers)) map.getSource(name).setData(data);
      for (const cell of document.querySelectorAll("[data-count]")) cell.textContent = counts[cell.dataset.count] ?? 0;
      vehicles = layers.vehicles.features;
      if (zoomed === null && vehicles.length > 1) zoomTo(map, vehicles);
      if (document.activeElement !== chooser) listVehicles();
      await showTrip();
    }
    offline.hidden = true;
  } catch {
    offline.hidden = false;
  }
  setTimeout(refresh, Math.max(100, EVERY_MS - (performance.now() - began)));
}

chooser.addEventListener("change", () => (location.hash = chooser.value && `trip=${chooser.value}`));
window.addEventListener("hashchange", showTrip);
heat.addEventListener("change", showHeat);
setInterval(showHeat, HEAT_EVERY_MS);
refresh();
