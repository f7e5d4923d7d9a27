// MapLibre is large, so it is fetched only when a map is wanted.
const load = (tag, properties) =>
  new Promise((onload, onerror) => document.head.append(Object.assign(document.createElement(tag), properties, { onload, onerror })));

// Fails with no signal, or on a phone without WebGL.
export async function openMap(options) {
  await Promise.all([
    load("link", { rel: "stylesheet", href: "/static/maplibre/maplibre-gl.css" }),
    load("script", { src: "/static/maplibre/maplibre-gl.js" }),
  ]);
  const maps = await import("../jitney/map.js");
  return { ...maps, map: await maps.openMap({ locale: maps.given.locale, ...options }) };
}
