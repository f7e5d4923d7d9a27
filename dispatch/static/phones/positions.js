// While a shift's page is open, the phone tells where it is, or says plainly that it cannot.
import { post } from "./live.js";
import { send } from "./reports.js";

const EVERY_MS = 5000, STALE_MS = 20_000;
const warning = document.getElementById("no-position"), sending = document.getElementById("sending");
const address = () => document.querySelector("[data-positions]")?.dataset.positions;
let watch = 0, watchedAt = 0, fix, awake, fault = "", misses = 0;

function onFix({ coords }) {
  fix = { coords, at: Date.now() };
  fault = "";
}

function onFault({ code }) {
  if (code === 1) fix = null;
  fault = code === 1 ? warning.dataset.denied : warning.dataset.unknown;
}

function tell(sentence, isSending) {
  if (warning.textContent !== sentence) warning.textContent = sentence;
  warning.hidden = !sentence;
  sending.hidden = !isSending;
}

async function keepAwake() {
  if (!awake || awake.released) awake = await navigator.wakeLock?.request("screen").catch(() => null);
}

// A watch says nothing while the phone stands still, and a new one answers at once.
function keepWatching() {
  const now = Date.now(), isQuiet = fix?.at >= watchedAt ? now - fix.at > EVERY_MS / 2 : now - watchedAt > STALE_MS;
  if (!navigator.geolocation) return onFault({ code: 1 });
  if (!isQuiet) return;
  navigator.geolocation.clearWatch(watch);
  watch = navigator.geolocation.watchPosition(onFix, onFault, { enableHighAccuracy: true, maximumAge: EVERY_MS });
  watchedAt = now;
}

async function sendPosition(url) {
  keepWatching();
  const isFresh = Date.now() - fix?.at < STALE_MS, { latitude, longitude, speed, heading, accuracy } = fix?.coords ?? {};
  const told = isFresh ? { lat: latitude, lon: longitude, speed, heading, accuracy, age: (Date.now() - fix.at) / 1000 } : {};
  // Reports go first, since they happened before.
  const response = (await send()) && (await post(url, Object.entries(told).filter(([, value]) => Number.isFinite(value))));
  const answer = response && (await response.json().catch(() => null));
  if (!isFresh && ++misses > 2) fault ||= warning.dataset.unknown;
  if (isFresh) misses = 0;
  tell(answer?.fault || (isFresh ? "" : fault), isFresh && answer?.fault === "");
}

export async function keepSendingPositions() {
  for (let pause = 700; ; pause = EVERY_MS) {
    if (!address()) {
      navigator.geolocation?.clearWatch(watch);
      watchedAt = misses = 0;
      fix = null;
      awake?.release();
      tell("", false);
    } else if (!document.hidden) {
      keepAwake();
      await sendPosition(address());
    }
    await new Promise((wake) => setTimeout(wake, pause));
  }
}
