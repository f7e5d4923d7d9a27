export const isDark = () => document.documentElement.classList.contains("dark");

// Calls `act` whenever the page turns from light to dark, or back.
export function onThemeChange(act) {
  let wasDark = isDark();
  new MutationObserver(() => {
    if (wasDark === isDark()) return;
    wasDark = isDark();
    act();
  }).observe(document.documentElement, { attributeFilter: ["class"] });
}
