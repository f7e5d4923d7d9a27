// The next person on this phone must not find the last one's pages. Reports that wait are kept.
window.caches?.delete("pages");
try {
  for (const name of Object.keys(localStorage)) if (name.startsWith("seen ")) localStorage.removeItem(name);
} catch {}
