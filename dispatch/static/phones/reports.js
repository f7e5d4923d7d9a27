// Every report is written down on the phone first, and is sent in its turn when there is a signal.
// It is kept until a page has come that knows of it.
import { post, refresh } from "./live.js";

const STORE = `reports ${document.getElementById("run").dataset.driver}`;
const FRESH_MS = 5000; // A report that is sent later than this says how old it is.
const refusal = document.getElementById("refusal");
let sending, inMemory = [];

// In memory too, for a browser that refuses to store anything.
export function reports() {
  try {
    return JSON.parse(localStorage.getItem(STORE)) ?? inMemory;
  } catch {
    return inMemory;
  }
}

function keep(change) {
  inMemory = change(reports());
  try {
    localStorage.setItem(STORE, JSON.stringify(inMemory));
  } catch {}
}

const amend = (key, more) => keep((all) => all.map((each) => (each.key === key ? { ...each, ...more } : each)));

export function add(url, fields) {
  refusal.hidden = true;
  keep((all) => [...all, { url, fields, key: crypto.getRandomValues(new Uint32Array(4)).join("-"), at: Date.now() }]);
}

export function forgetSentBefore(time) {
  keep((all) => all.filter(({ sentAt }) => !(sentAt <= time)));
}

// False if it must be tried again.
async function sendOne({ url, fields, key, at, hasWaited }) {
  const age = Date.now() - at;
  const response = await post(url, { ...fields, key, ...(hasWaited || age > FRESH_MS ? { age: age / 1000 } : {}) });
  const answer = response?.status === 404 ? { refusal: refusal.dataset.otherwise } : await response?.json().catch(() => null);
  if (!answer) return false;
  if (answer.refusal) {
    keep((all) => all.filter((each) => each.key !== key));
    Object.assign(refusal, { textContent: answer.refusal, hidden: false }).scrollIntoView({ block: "nearest" });
  } else amend(key, { sentAt: Date.now() });
  return true;
}

async function sendAll() {
  let next, hasSent = false;
  while ((next = reports().find(({ sentAt }) => !sentAt))) {
    if (!(await sendOne(next))) {
      keep((all) => all.map((each) => ({ ...each, hasWaited: true })));
      break;
    }
    hasSent = true;
  }
  if (hasSent) await refresh(true);
  return !next;
}

// Whether nothing is left to send.
export function send() {
  return (sending = (sending ?? Promise.resolve()).then(sendAll));
}
