// Fetches the page again every few seconds, and swaps each [data-live] part that has changed.
// Where a [data-stage] has changed, the whole page is loaded again.
const PATIENCE_MS = 8000;
const parts = () => [...document.querySelectorAll("[data-live]")];
const withoutTokens = (part) => part.innerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");
const stage = (page) => page.querySelector("[data-stage]")?.dataset.stage;
const served = new Map(parts().map((part) => [part.id, withoutTokens(part)]));
let newest = 0;

export function tellSignal(hasSignal) {
  document.getElementById("no-signal").hidden = hasSignal;
}

// Null if there is no answer, or only that of a server in trouble.
export async function ask(url, options) {
  const asking = navigator.onLine && fetch(url, { ...options, signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => null);
  const response = await asking, isAnswered = Boolean(response) && response.status < 500;
  tellSignal(isAnswered);
  return isAnswered ? response : null;
}

export function post(url, fields) {
  const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? "";
  return ask(url, { method: "POST", body: new URLSearchParams(fields), headers: { "X-CSRFToken": token } });
}

// What somebody has typed, opened or focused stays so.
function swap(part, fresh) {
  const focusable = () => [...part.querySelectorAll("a, button, input, summary")];
  const identity = (each) => `${each.closest("[id]").id} ${each.textContent}`;
  const focused = part.contains(document.activeElement) && identity(document.activeElement);
  const kept = [...part.querySelectorAll("input[id], details[id][open]")];
  part.replaceChildren(...fresh.childNodes);
  for (const old of kept) {
    const state = old.open ? { open: true } : { value: old.value, checked: old.checked };
    Object.assign(document.getElementById(old.id) ?? {}, state);
  }
  focusable().find((each) => identity(each) === focused)?.focus({ preventScroll: true });
}

// `anew` swaps even what is unchanged on the server. The event "refreshed" tells when it was asked for.
export async function refresh(anew = false) {
  const askedAt = Date.now(), turn = ++newest;
  if (anew) served.clear();
  const response = await ask(location.pathname, { headers: { "X-Live": "1" } });
  if (response?.redirected) return location.reload(); // To sign in again.
  const text = response?.ok && (await response.text().catch(() => ""));
  if (!text || turn !== newest) return;
  const page = new DOMParser().parseFromString(text, "text/html");
  if (stage(page) !== stage(document)) return location.assign(location.pathname);
  for (const part of parts()) {
    const fresh = page.getElementById(part.id);
    if (!fresh) continue;
    fresh.querySelectorAll("noscript").forEach((each) => each.remove());
    if (served.get(part.id) !== withoutTokens(fresh)) {
      served.set(part.id, withoutTokens(fresh));
      swap(part, fresh);
    }
    if (fresh.dataset.live) part.dataset.live = fresh.dataset.live;
    else delete part.dataset.live;
  }
  document.dispatchEvent(new CustomEvent("refreshed", { detail: askedAt }));
}

export async function keepFresh() {
  tellSignal(navigator.onLine);
  addEventListener("offline", () => tellSignal(false));
  addEventListener("online", () => (parts().length ? refresh() : tellSignal(true)));
  document.addEventListener("visibilitychange", () => document.hidden || !parts().length || refresh());
  while (parts().length) {
    const seconds = Math.min(...parts().map((part) => +part.dataset.live));
    await new Promise((wake) => setTimeout(wake, 1000 * seconds));
    if (!document.hidden) await refresh();
  }
}
