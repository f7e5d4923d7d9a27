// Fields that take a place: by search, on the map, by the phone's position, or from the saved ones.
import { find, suggestPlaces } from "../jitney/finder.js";
import { openMap } from "./open_map.js";

const PINNED = /^(.*?) *\((-?[\d.]+), (-?[\d.]+)\)$/;
const { search, bounds } = JSON.parse(document.getElementById("map-data").textContent);
const dialog = document.getElementById("picker"), words = dialog.dataset, pinName = dialog.querySelector("[role=status]");
const coordinates = ({ lat, lon }) => `${+lat.toFixed(7)}, ${+lon.toFixed(7)}`;
let opening, last = { lat: (bounds[1] + bounds[3]) / 2, lon: (bounds[0] + bounds[2]) / 2 };

async function named(place) {
  const [found] = await find(search, coordinates(place)).catch(() => []);
  return { ...place, name: found?.name ?? words.unnamed };
}

const underPin = (map) => ({ lat: map.getCenter().lat, lon: map.getCenter().wrap().lng });

async function openPicker() {
  const { map } = await openMap();
  map.on("click", ({ lngLat }) => map.easeTo({ center: lngLat, duration: 150 }));
  let latest;
  map.on("moveend", async () => {
    const asked = (latest = named(underPin(map))), { name } = await asked;
    if (asked === latest) pinName.textContent = name; // The answer for an earlier spot may come last.
  });
  return map;
}

// Null if the dialog is left with no place.
async function pickOnMap(start) {
  dialog.returnValue = "";
  dialog.showModal();
  const closing = new Promise((closed) => dialog.addEventListener("close", closed, { once: true }));
  const map = await (opening ??= openPicker());
  map.resize().jumpTo({ center: [start.lon, start.lat], zoom: 14.5 });
  await closing;
  return dialog.returnValue === "use" ? named(underPin(map)) : null;
}

const position = () =>
  new Promise((found, lost) => navigator.geolocation.getCurrentPosition(found, lost, { enableHighAccuracy: true, timeout: 15_000, maximumAge: 30_000 }));

for (const box of document.querySelectorAll(".place")) {
  const input = box.querySelector("[data-place]"), status = box.querySelector("[role=status]"), chips = box.querySelector(".chips");
  let chosen;

  function choose(place) {
    chosen = last = place;
    input.value = place.name;
    status.textContent = "";
    box.querySelector(".candidates")?.remove();
  }

  input.removeAttribute("list");
  suggestPlaces(input, { search, near: () => ({ lat: last.lat, lng: last.lon }), onChoice: choose, words, about: ({ detail }) => detail });
  input.addEventListener("input", () => {
    chosen = null;
    box.querySelector(".candidates")?.remove();
  });
  // With its coordinates, so that the server need not tell it from its namesakes.
  input.form.addEventListener("formdata", ({ formData }) => chosen && formData.set(input.name, `${chosen.name} (${coordinates(chosen)})`));
  const [, name, lat, lon] = input.value.match(PINNED) ?? [];
  if (lat) choose({ name: name || words.unnamed, lat: +lat, lon: +lon });

  chips.hidden = false;
  chips.addEventListener("click", async ({ target }) => {
    try {
      if ("saved" in target.dataset) {
        const [lat, lon] = target.dataset.saved.split(",").map(Number);
        choose({ name: target.textContent, lat, lon });
      } else if ("here" in target.dataset) {
        status.textContent = words.locating;
        const { coords } = await position();
        choose(await named({ lat: coords.latitude, lon: coords.longitude }));
      } else if ("map" in target.dataset) {
        const place = await pickOnMap(chosen ?? last);
        if (place) choose(place);
      }
    } catch {
      dialog.close();
      status.textContent = "here" in target.dataset ? words.lost : words.noMap;
    }
  });
}
