// The driver's run. It moves on with each report, whether or not the server has that yet.
import { forgetPlan, onSeen, showChanges } from "./changes.js";
import { keepSendingPositions } from "./positions.js";
import { add, forgetSentBefore, reports, send } from "./reports.js";

const RETRY_MS = 4000, SECOND_TAP_MS = 600, ANSWER_MS = 1500;
const run = document.getElementById("run"), waiting = document.getElementById("waiting");
const own = new Set(); // The stops that the driver has reported on this page.
let first = run.querySelector("[data-stop] details")?.id, isLocked = false;

function stopsEndedBy({ url, fields: { event, match } }) {
  if (!run.querySelector(`form[action="${url}"]`)) return [];
  if (event === "breakdown") return [...run.querySelectorAll("[data-stop]")].map(({ dataset }) => dataset.stop);
  const kinds = { pickup: ["pickup"], dropoff: ["dropoff"], no_show: ["pickup", "dropoff"], depart: ["start"], complete: ["end"] };
  return (kinds[event] ?? []).map((kind) => `${kind}-${match ?? 0}`);
}

function lock(locks) {
  isLocked = locks;
  for (const button of run.querySelectorAll("[data-report] button")) button.ariaDisabled = locks ? "true" : null;
}

function show() {
  const stop = (key) => run.querySelector(`[data-stop="${key}"]`);
  for (const report of reports()) {
    for (const key of stopsEndedBy(report)) {
      own.add(key);
      stop(key)?.remove();
    }
    const reached = report.fields.event === "arrive" && stop(`pickup-${report.fields.match}`);
    if (reached) {
      reached.querySelector("[data-until-arrival]")?.remove();
      reached.querySelector("[data-after-arrival]").hidden = false;
    }
  }
  const next = run.querySelector("[data-stop] details"), unsent = reports().filter(({ sentAt, hasWaited }) => hasWaited && !sentAt);
  if (next && next.id !== first) next.open = true;
  first = next?.id;
  run.querySelector(".idle")?.toggleAttribute("hidden", Boolean(next));
  waiting.hidden = !unsent.length;
  if (waiting.lastElementChild.textContent !== `${unsent.length}`) waiting.lastElementChild.textContent = unsent.length;
  lock(isLocked);
  showChanges(own);
}

const pause = (ms) => new Promise((wake) => setTimeout(wake, ms));

run.addEventListener("submit", async (event) => {
  if (!event.target.matches("[data-report]")) return forgetPlan();
  event.preventDefault();
  if (isLocked) return;
  const { csrfmiddlewaretoken, ...fields } = Object.fromEntries(new FormData(event.target));
  const report = { url: event.target.getAttribute("action"), fields: { ...fields, event: event.target.querySelector("[name=event]").value } };
  stopsEndedBy(report).forEach((key) => own.add(key));
  add(report.url, report.fields);
  // The second tap of a double one would land on the next stop's button.
  lock(true);
  await Promise.all([pause(SECOND_TAP_MS), Promise.race([send(), pause(ANSWER_MS)]).then(show)]);
  lock(false);
  if (!run.contains(document.activeElement)) run.querySelector("[data-stop] summary")?.focus();
});

document.addEventListener("refreshed", ({ detail: askedAt }) => {
  forgetSentBefore(askedAt);
  show();
});
onSeen(show);
show();
const retry = () => send().then(show);
setInterval(retry, RETRY_MS);
addEventListener("online", retry);
retry();
keepSendingPositions();
