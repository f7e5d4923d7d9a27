// A banner, a sound and a buzz when the plan differs from the one that the driver has last seen.
const run = document.getElementById("run"), banner = document.getElementById("changed"), words = banner.dataset;
const STORE = `seen ${run.dataset.driver} ${run.querySelector("[data-trip]")?.dataset.trip}`, MOST_LINES = 5;
const stored = (act) => { try { return act(localStorage); } catch { return null; } };
const marked = () => [...run.querySelectorAll("[data-key]")];
const shown = () => marked().map(({ dataset: { key, label, notes = "" } }) => ({ key, label, notes }));
let seen = stored((kept) => JSON.parse(kept.getItem(STORE))) ?? shown(), told = "", sound;

function see(plan) {
  seen = plan;
  stored((kept) => (plan.length ? kept.setItem(STORE, JSON.stringify(plan)) : kept.removeItem(STORE)));
}

function alarm() {
  scrollTo(0, 0);
  if (!sound) return; // Browsers allow neither before a first tap.
  navigator.vibrate?.([300, 120, 300]);
  const tone = new OscillatorNode(sound, { frequency: 880 });
  tone.connect(new GainNode(sound, { gain: 0.3 })).connect(sound.destination);
  tone.start();
  tone.stop(sound.currentTime + 0.35);
}

// `own` are the keys that are gone, or may be back, by the driver's own doing.
export function showChanges(own) {
  const isOther = ({ key }) => !own.has(key);
  const now = shown().filter(isOther), before = seen.filter(isOther);
  const added = now.filter((each) => !before.some((old) => JSON.stringify(old) === JSON.stringify(each)));
  const gone = before.filter(({ key }) => /^(pickup|dropoff)/.test(key) && !now.some((each) => each.key === key));
  const order = (plan, other) => `${plan.map(({ key }) => key).filter((key) => other.some((each) => each.key === key))}`;
  const lines = [...gone.map(({ label }) => `${words.gone} – ${label}`), ...added.map(({ label }) => `${words.new} – ${label}`)];
  if (order(now, before) !== order(before, now)) lines.unshift(words.moved);
  for (const each of marked()) each.classList.toggle("is-new", added.some(({ key }) => key === each.dataset.key));
  see(lines.length ? before : now);
  if (`${lines}` === told) return;
  const listed = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), "…"] : lines;
  banner.querySelector("ul").replaceChildren(...listed.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  banner.hidden = !lines.length;
  if (lines.some((line) => !told.includes(line))) alarm();
  told = `${lines}`;
}

export function onSeen(act) {
  banner.querySelector("button").addEventListener("click", () => {
    see(shown());
    act();
  });
}

// The driver's own answer, or the end of their shift, is no news on the page that follows.
export const forgetPlan = () => stored((kept) => kept.removeItem(STORE));

addEventListener("click", () => (sound ??= new AudioContext()), { once: true });
