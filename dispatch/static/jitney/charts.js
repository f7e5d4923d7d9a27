// The charts of the figures page, with the Chart.js that Unfold ships.
import { isDark, onThemeChange } from "./theme.js";

const { labels, values } = JSON.parse(document.getElementById("series").textContent);

function drawAll() {
  const [ink, text, grid] = isDark() ? ["#4db3ec", "#9ca3af", "#273244"] : ["#0072b2", "#6b7280", "#e5e7eb"];
  document.querySelectorAll("[data-chart]").forEach((canvas, at) => {
    Chart.getChart(canvas)?.destroy();
    new Chart(canvas, {
      type: canvas.dataset.chart,
      data: { labels, datasets: [{ data: values[at], borderColor: ink, backgroundColor: ink, borderWidth: 2, pointRadius: 2.5 }] },
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: "index", intersect: false },
        plugins: { legend: { display: false } },
        scales: {
          x: { grid: { display: false }, ticks: { color: text, maxRotation: 0, maxTicksLimit: 5 } },
          y: { beginAtZero: true, grid: { color: grid }, border: { display: false }, ticks: { color: text, maxTicksLimit: 5 } },
        },
      },
    });
  });
}

drawAll();
onThemeChange(drawAll);
