// Keeps a ride's page fresh. Only what has changed is replaced, so a screen reader says only that.
const EVERY_MS = 10_000;

async function refresh() {
  if (document.hidden || document.querySelector("[data-over]")) return;
  const response = await fetch(location.href).catch(() => null);
  if (response?.status === 404) location.reload();
  if (!response?.ok) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const part of document.querySelectorAll("[data-live]")) {
    const next = fresh.getElementById(part.id);
    if (part.innerHTML !== next.innerHTML) part.replaceChildren(...next.childNodes);
    part.toggleAttribute("data-over", next.hasAttribute("data-over"));
  }
}

setInterval(refresh, EVERY_MS);
document.addEventListener("visibilitychange", refresh);
