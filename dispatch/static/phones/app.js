// What every signed-in page does with scripts. None of it is needed to use the page.
import { keepFresh, refresh } from "./live.js";

const app = location.pathname.split("/")[1];
navigator.serviceWorker?.register(`/${app}/worker.js`).catch(() => {});
// The page came before the worker did, which has therefore no copy of it yet.
navigator.serviceWorker?.addEventListener("controllerchange", () => document.querySelector("[data-live]") && refresh());
keepFresh();

document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link?.matches("[data-share]") && navigator.share) {
    event.preventDefault();
    navigator.share({ url: link.href }).catch(() => {});
  }
  // Apple's phones do not know geo: links.
  if (link?.protocol === "geo:" && /iPhone|iPad|Macintosh/.test(navigator.userAgent)) {
    link.href = `maps://?daddr=${link.href.split("q=")[1]}`;
  }
});
