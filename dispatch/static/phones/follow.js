// The map of a ride: its two ends, and the vehicle once it is near.
import { openMap } from "./open_map.js";

const box = document.getElementById("map");
const marks = () => JSON.parse(document.getElementById("marks")?.textContent ?? "[]");
let isMovedByHand = false;

function draw({ map, zoomTo }) {
  const features = marks().map(({ icon, lat, lon }) => ({
    type: "Feature", geometry: { type: "Point", coordinates: [lon, lat] }, properties: { role: "stop", icon },
  }));
  box.hidden = !features.length;
  map.getSource("route").setData({ type: "FeatureCollection", features });
  if (!isMovedByHand) zoomTo(map, features);
}

box.hidden = !navigator.onLine;
if (!box.hidden) {
  openMap({ scrollZoom: false }).then((opened) => {
    opened.map.on("movestart", ({ originalEvent }) => (isMovedByHand ||= Boolean(originalEvent)));
    document.addEventListener("refreshed", () => draw(opened));
    draw(opened);
  }, () => (box.hidden = true));
}
