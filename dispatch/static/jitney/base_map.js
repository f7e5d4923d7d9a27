// The style of the area's own map.
import { isDark } from "./theme.js";

const DAY = {
  land: "#f1efe9", park: "#cfe6c3", water: "#a9d1ec", railway: "#8d93a0", path: "#b9ab98",
  minor: "#ffffff", middle: "#fffbe0", major: "#fde2a7", minorEdge: "#cfccc4", middleEdge: "#bfb99f", majorEdge: "#d2ab62",
};
const NIGHT = {
  land: "#111a2b", park: "#16302a", water: "#0d3350", railway: "#7b869b", path: "#4d5566",
  minor: "#2f3c52", middle: "#44526b", major: "#67624f", minorEdge: "#111a2b", middleEdge: "#111a2b", majorEdge: "#111a2b",
};
// In pixels, at zooms 11, 14 and 18.
const WIDTHS = { minor: [0.2, 2, 14], middle: [0.8, 4, 18], major: [1.5, 5, 22] };
const LABEL = ["concat", "label:", ["get", "kind"], ":", ["coalesce", ["get", "short"], ["get", "name"]]];
// Set as text, an image keeps upright. Its room is reckoned from its first glyph to its last, hence
// the blanks. MapLibre tells streets apart by their text, hence the key, which has no glyphs.
const BLANK = ["image", "label:street:"];
const ALONG_A_LINE = ["format", BLANK, ["image", LABEL], BLANK, ["to-string", ["get", "key"]]];

const byZoom = ([far, between, near], more = 0) =>
  ["interpolate", ["exponential", 1.5], ["zoom"], 11, far + more / 2, 14, between + more, 18, near + more];
const is = (key, ...values) => ["in", ["get", key], ["literal", values]];
const layer = (id, type, from, filter, more) => ({ id, type, source: "roads", "source-layer": from, filter, ...more });

export function baseLayers() {
  const colours = isDark() ? NIGHT : DAY;
  const area = (kind) => layer(kind, "fill", "scenery", is("kind", kind), { paint: { "fill-color": colours[kind] } });
  const line = (id, kind, colour, widths, paint = {}) =>
    layer(id, "line", "scenery", is("kind", kind), { paint: { "line-color": colour, "line-width": byZoom(widths), ...paint } });
  const roads = (suffix, more) =>
    Object.entries(WIDTHS).map(([grade, widths]) =>
      layer(grade + suffix, "line", "roads", is("grade", grade), {
        layout: { "line-cap": "round", "line-join": "round" },
        paint: { "line-color": colours[grade + suffix], "line-width": byZoom(widths, more) },
      }));
  const labels = (id, kinds, layout = {}, more = {}) =>
    layer(id, "symbol", "labels", ["all", is("kind", ...kinds), ["<=", ["get", "zoom"], ["zoom"]]], {
      layout: { "icon-image": LABEL, "symbol-sort-key": ["get", "zoom"], ...layout }, ...more,
    });
  // Of two labels that collide, the one in the later layer is shown.
  return [
    { id: "land", type: "background", paint: { "background-color": colours.land } },
    area("park"),
    area("water"),
    line("river", "river", colours.water, [1, 2.5, 8]),
    line("path", "path", colours.path, [0.5, 1, 2.5], { "line-dasharray": [2, 1.5] }),
    ...roads("Edge", 1.5),
    ...roads("", 0),
    line("railway", "railway", colours.railway, [0.6, 1, 2]),
    line("sleepers", "railway", colours.railway, [0, 4, 8], { "line-dasharray": [0.25, 2.5] }),
    labels("numbers", ["number"]),
    labels("places", ["place"], { "icon-padding": 8 }),
    labels("areas", ["park", "water"]),
    layer("names", "symbol", "names", true, {
      layout: {
        "symbol-placement": "line", "symbol-spacing": 160, "text-max-angle": 20, "text-size": 12, "text-padding": 0,
        "text-field": ALONG_A_LINE, "text-offset": [0, -0.2],
      },
    }),
    labels("stations", ["station"], { "icon-anchor": "left", "icon-offset": [-6, 0] }),
    labels("towns", ["town", "district"], { "icon-padding": 6 }, { maxzoom: 16 }),
  ];
}

export function baseStyle({ tiles, bounds }) {
  const roads = { type: "vector", tiles: [location.origin + tiles], maxzoom: 16, bounds };
  maplibregl.addProtocol("none", async () => ({ data: new ArrayBuffer(0) }));
  return { version: 8, glyphs: "none://{fontstack}/{range}", sources: { roads }, layers: baseLayers() };
}
