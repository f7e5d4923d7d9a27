// A text field that suggests places as one types, and can be worked by keyboard (ARIA's combobox).
const WAIT_MS = 80;
const KINDS = { own: "our place" };
const WORDS = { suggestions: "Suggestions", nothing: "Nothing has that name.", offline: "No connection." };
const kindAndDetail = (place) => [KINDS[place.kind] ?? place.kind, place.detail].filter(Boolean).join(" · ");
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

export async function find(search, text, near) {
  const query = new URLSearchParams({ q: text, near: near ? `${near.lat.toFixed(4)},${near.lng.toFixed(4)}` : "" });
  return (await (await fetch(`${search}?${query}`)).json()).places;
}

// `search` is the address to ask, and `near` gives the point to prefer.
// `onFound` hears of each list, and `onChoice` of what is chosen. `about` gives a place's second line.
export function suggestPlaces(input, { search, near = () => null, onChoice, onFound = () => {}, words = WORDS, about = kindAndDetail }) {
  const list = make("ul", { id: `${input.id}-places`, className: "j-found", role: "listbox", ariaLabel: words.suggestions, hidden: true });
  const box = make("div", { className: "j-finder" });
  let found = [], active = 0, timer;
  const hasFocus = document.activeElement === input;
  input.replaceWith(box);
  box.append(input, list);
  if (hasFocus) input.focus(); // Moving it has taken the focus away.
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);

  function open(isOpen) {
    list.hidden = !isOpen;
    input.ariaExpanded = `${isOpen}`;
    if (!isOpen || !found.length) input.removeAttribute("aria-activedescendant");
  }

  function activate(at) {
    active = at;
    found.forEach((_, each) => (list.children[each].ariaSelected = `${each === at}`));
    if (found.length) input.setAttribute("aria-activedescendant", list.children[at].id);
  }

  function choose(place) {
    input.value = place.name;
    open(false);
    onChoice(place);
  }

  function option(place, at) {
    const row = make("li", { id: `${list.id}-${at}`, role: "option" });
    row.append(make("b", { textContent: place.name }), make("small", { textContent: about(place) }));
    row.addEventListener("click", () => choose(place));
    return row;
  }

  async function suggest() {
    const text = input.value;
    const places = text.trim() ? await find(search, text, near()).catch(() => null) : [];
    if (text !== input.value) return;
    found = places ?? [];
    const none = make("li", { role: "option", ariaDisabled: "true", textContent: places ? words.nothing : words.offline });
    list.replaceChildren(...(found.length ? found.map(option) : [none]));
    activate(0);
    open(Boolean(text.trim()) && document.activeElement === input);
    list.dataset.for = text;
    onFound(found);
  }

  if (hasFocus && input.value !== input.defaultValue) suggest(); // It was typed before this script had loaded.
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(suggest, WAIT_MS);
  });
  input.addEventListener("blur", () => open(false));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // Or the field would lose the focus first.
  input.addEventListener("keydown", async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") open(false);
    if (list.hidden || !found.length || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (step) return activate((active + step + found.length) % found.length);
    // A quick typist's Enter must not take a suggestion for what was typed before.
    clearTimeout(timer);
    if (list.dataset.for !== input.value) await suggest();
    else choose(found[active]);
  });
}
