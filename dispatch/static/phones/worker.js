// The network comes first. Without it, a page is shown as it was last seen.
const SCOPE = registration.scope, OFFLINE = `${SCOPE}offline/`, PATIENCE_MS = 5000;
const FILES = ["phones.css", "journeys.css", "app.js", "live.js", "run.js", "reports.js", "changes.js", "positions.js"];
const PAGES = "pages"; // signed_out.js empties it.
const isFile = (url) => new URL(url).pathname.startsWith("/static/");
const isKept = (url) => /^\/(drive\/(trips\/(\d+\/)?)?|ride\/(rides\/(\d+\/)?)?)$/.test(url.slice(location.origin.length));

async function fetchAndKeep(request) {
  const response = await fetch(request), { url } = request;
  if (response.ok && !response.redirected && (isFile(url) || isKept(url))) {
    const copy = response.clone();
    caches.open(isFile(url) ? "files" : PAGES).then((cache) => cache.put(url, copy)).catch(() => {});
  }
  return response;
}

async function answer(request) {
  const fetching = fetchAndKeep(request);
  const kept = await caches.match(request.url, { ignoreVary: true });
  if (!kept) return fetching.catch(async () => (request.mode === "navigate" && caches.match(OFFLINE, { ignoreVary: true })) || Response.error());
  const tooLong = new Promise((give) => setTimeout(give, PATIENCE_MS, kept));
  return Promise.race([fetching.then((response) => (response.status < 500 ? response : kept), () => kept), tooLong]);
}

addEventListener("install", (event) => {
  skipWaiting();
  const files = [OFFLINE, "/static/jitney/icon.svg", ...FILES.map((name) => `/static/phones/${name}`)];
  event.waitUntil(caches.open("files").then((cache) => cache.addAll(files)));
});
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || new URL(request.url).origin !== location.origin) return;
  // A page that refreshes itself must learn that there is no signal.
  if (request.headers.has("X-Live")) event.respondWith(fetchAndKeep(request));
  else if (request.mode === "navigate" || isFile(request.url)) event.respondWith(answer(request));
});
