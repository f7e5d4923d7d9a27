// The arrow keys lead from the search field through the riders that it has found.
const finding = document.querySelector("#finding");

finding.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const stops = [...finding.querySelectorAll("input, a")];
  stops[(stops.indexOf(document.activeElement) + step + stops.length) % stops.length].focus();
});
