// The map of a ride, or of the chosen option of a quote.
import { given, openMap, zoomTo } from "./map.js";

const map = await openMap();

function showRoute() {
  const route = given.routes?.[document.querySelector("[name=option]:checked")?.value] ?? given.route;
  map.getSource("route").setData(route);
  zoomTo(map, route.features);
}

for (const option of document.querySelectorAll("[name=option]")) option.addEventListener("change", showRoute);
showRoute();
