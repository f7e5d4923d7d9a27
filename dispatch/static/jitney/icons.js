// Every symbol is drawn on a canvas, so that the map needs no sprite.
// An icon's name is "kind:value". Each state has a shape of its own as well as a colour.

export const RATIO = 2;
const INK = "#111827", PAPER = "#ffffff", BLUE = "#0072b2", GREEN = "#00865f", ORANGE = "#e69f00", RED = "#c62f1b";
const ARROW = "M13 2 22 23 13 18 4 23Z";
const DISC = "M3 13a10 10 0 1 0 20 0 10 10 0 1 0-20 0";
const SQUARE = "M4 4h18v18H4Z";
const SHAPES = {
  "vehicle:idle": [ARROW, PAPER, INK],
  "vehicle:fetching": ["M13 2 22 23 13 12 4 23Z", GREEN, PAPER],
  "vehicle:rescuing": ["M13 1 23 13 17 12 23 24 13 19 3 24 9 12 3 13Z", "#a21caf", PAPER],
  "vehicle:carrying": [ARROW, BLUE, PAPER],
  "vehicle:late": ["M13 1 24 15 13 24 2 15Z", RED, PAPER],
  "vehicle:resting": ["M6 6h5v14H6ZM15 6h5v14h-5Z", "#6b7280", PAPER],
  "vehicle:silent": ["M4 8l4-4 5 5 5-5 4 4-5 5 5 5-4 4-5-5-5 5-4-4 5-5Z", RED, PAPER],
  "rider:booked": ["M8 13a5 5 0 1 0 10 0 5 5 0 1 0-10 0", GREEN, PAPER],
  "rider:unmatched": ["M13 3 24 22H2Z", ORANGE, INK, "!"],
};

export function draw(name, canvas = document.createElement("canvas")) {
  const [kind] = name.split(":");
  const value = name.slice(kind.length + 1);
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  const [path, fill, stroke, text] = SHAPES[name] ?? badge(kind, value);
  Object.assign(canvas, { width: 26 * RATIO, height: 26 * RATIO });
  pen.scale(RATIO, RATIO);
  Object.assign(pen, { font: "700 11px Inter, sans-serif", textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  Object.assign(pen, { lineWidth: 3, strokeStyle: stroke, fillStyle: fill });
  pen.stroke(new Path2D(path));
  pen.fill(new Path2D(path));
  pen.fillStyle = stroke;
  if (text) pen.fillText(text, 13, kind === "rider" ? 16 : 13.5);
  return pen.getImageData(0, 0, canvas.width, canvas.height);
}

function badge(kind, text) {
  if (kind === "load") return ["M6 13a7 7 0 1 0 14 0 7 7 0 1 0-14 0", INK, PAPER, text];
  return kind === "pickup" ? [DISC, GREEN, PAPER, text] : [SQUARE, kind === "dropoff" ? BLUE : "#4b5563", PAPER, text];
}
