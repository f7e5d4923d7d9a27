// The page of travel times: its charts, and the roads in view by their speed.
import { NOTHING, given, openMap } from "./map.js";
import { isDark, onThemeChange } from "./theme.js";

const [comparison, paces] = ["comparison", "rhythm"].map((id) => JSON.parse(document.getElementById(id).textContent));
const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const BAND_COLOURS = ["#c62f1b", "#e67e00", "#c9b400", "#2aa198", "#2b6fd6"];

function drawCharts() {
  const [ink, text, grid] = isDark() ? ["#4db3ec", "#9ca3af", "#273244"] : ["#0072b2", "#6b7280", "#e5e7eb"];
  const axis = (title, more = {}) => ({
    title: { display: Boolean(title), text: title, color: text }, grid: { color: grid }, ...more,
    ticks: { color: text, maxRotation: 0, ...more.ticks },
  });
  const draw = (id, type, data, x, y, hasLegend = false) => {
    Chart.getChart(id)?.destroy();
    const legend = { display: hasLegend, labels: { color: text, boxWidth: 12 } };
    new Chart(id, { type, data, options: { animation: false, maintainAspectRatio: false, plugins: { legend }, scales: { x, y } } });
  };

  const hours = paces.map((_, hour) => `${DAYS[Math.floor(hour / 24)]} ${hour % 24}:00`);
  const days = { autoSkip: false, callback: (hour) => (hour % 24 ? null : DAYS[hour / 24]) };
  const week = { labels: hours, datasets: [{ data: paces, borderColor: ink, borderWidth: 2, pointRadius: 0, pointHitRadius: 6 }] };
  draw("paces", "line", week, axis("", { ticks: days }), axis("", { min: 1, suggestedMax: 1.5 }));
  if (!comparison) return;

  // A few very long trips would squeeze the rest into a corner.
  const longest = comparison.points.map((point) => Math.max(...point)).sort((a, b) => a - b);
  const range = { min: 0, max: 5 * Math.ceil(longest[Math.floor(0.99 * longest.length)] / 5) };
  const diagonal = { data: [[0, 0], [range.max, range.max]], showLine: true, borderColor: text, borderWidth: 1, pointRadius: 0 };
  const trips = { data: comparison.points, backgroundColor: `${ink}88`, pointRadius: 2, borderWidth: 0 };
  draw("points", "scatter", { datasets: [diagonal, trips] }, axis("Expected (min)", range), axis("Real (min)", range));
  for (const id of ["hours", "weeks"]) {
    const datasets = Object.entries(comparison[id].series).map(([label, data]) => ({
      label, data, maxBarThickness: 40, backgroundColor: label === "Before" ? "#e69f00" : ink,
    }));
    const x = axis("", { grid: { display: false }, ticks: { maxTicksLimit: 8 } });
    draw(id, "bar", { labels: comparison[id].labels, datasets }, x, axis("%"), datasets.length > 1);
  }
}

function drawLegend() {
  BAND_COLOURS.forEach((colour, band) => {
    const [from, to] = [given.bands[band - 1], given.bands[band]];
    const [item, line] = [document.createElement("li"), document.createElement("span")];
    line.className = "j-line";
    line.style.borderColor = colour;
    item.append(line, `${!from ? `under ${to}` : !to ? `over ${from}` : `${from} to ${to}`} km/h`);
    document.getElementById("bands").append(item);
  });
}

drawCharts();
onThemeChange(drawCharts);
drawLegend();

const map = await openMap();
const byZoom = (far, near) => ["interpolate", ["linear"], ["zoom"], 11, far, 17, near];
map.addSource("speeds", { type: "geojson", data: NOTHING, tolerance: 0 });
map.addLayer({
  id: "speeds", type: "line", source: "speeds",
  paint: {
    "line-color": ["to-color", ["at", ["get", "band"], ["literal", BAND_COLOURS]]],
    "line-width": byZoom(1, 3), "line-offset": byZoom(0.3, 2),
  },
}, map.getLayer("names") && "names");

function loadRoads() {
  const [[west, south], [east, north]] = map.getBounds().toArray();
  map.getSource("speeds").setData(`${location.origin}${given.speeds}?${new URLSearchParams({ west, south, east, north })}`);
}
map.on("moveend", loadRoads);
loadRoads();
