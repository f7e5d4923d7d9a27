// The map's names are drawn on a canvas, so that it needs no glyph files and shows every script.
// A label's name is "label:kind:text".
import { RATIO } from "./icons.js";
import { isDark } from "./theme.js";

// The font, and the colour by day and by night.
const STYLES = {
  street: ["500 12px", "#1f2937", "#e2e8f0"],
  river: ["italic 500 12px", "#1c5f8f", "#8cc4ee"],
  water: ["italic 500 12px", "#1c5f8f", "#8cc4ee"],
  park: ["italic 500 11px", "#2b6635", "#8fd19c"],
  town: ["700 16px", "#111827", "#f8fafc"],
  district: ["600 11px", "#5b5470", "#b9b2d0"],
  station: ["600 11px", "#3b3fa0", "#aab4fa"],
  place: ["500 11px", "#7a4b2a", "#d9b596"],
  number: ["400 10px", "#5b6472", "#9aa6b8"],
};
const LONGEST = 32, SIGN = 12;

export const loadFonts = () => Promise.all(Object.values(STYLES).map(([font]) => document.fonts.load(`${font} Inter`)));

export function drawLabel(name) {
  const [, kind, whole] = name.match(/^label:(\w+):(.*)$/s);
  const letters = [...(kind === "district" ? whole.toUpperCase() : whole)];
  const text = letters.length > LONGEST ? `${letters.slice(0, LONGEST - 1).join("")}…` : letters.join("");
  const [style, byDay, byNight] = STYLES[kind];
  const canvas = document.createElement("canvas"), pen = canvas.getContext("2d", { willReadFrequently: true });
  const font = (pen.font = `${style} Inter, sans-serif`);
  const left = 2 + (kind === "station" ? SIGN : 0), height = +style.match(/(\d+)px/)[1] + 4;
  Object.assign(canvas, { width: Math.ceil(left + pen.measureText(text).width + 2) * RATIO, height: height * RATIO });
  pen.scale(RATIO, RATIO);
  Object.assign(pen, { font, textBaseline: "middle", lineJoin: "round", lineWidth: 3 });
  Object.assign(pen, isDark() ? { strokeStyle: "#0f172a", fillStyle: byNight } : { strokeStyle: "#ffffff", fillStyle: byDay });
  pen.strokeText(text, left, height / 2);
  pen.fillText(text, left, height / 2);
  if (kind === "station") for (const draw of ["strokeRect", "fillRect"]) pen[draw](2, height / 2 - 4, 8, 8);
  return pen.getImageData(0, 0, canvas.width, canvas.height);
}
