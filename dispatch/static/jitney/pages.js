// What every page gets: confirmations, a first focus, fields that depend on a choice, and keys for Unfold's toggles.
document.addEventListener("click", (event) => {
  const question = event.target.closest("[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("DOMContentLoaded", () => {
  // Unfold hides the page until now, so the browser's own autofocus may have failed.
  // After a refusal, the keyboard is on what is offered instead, or else where the fault is.
  if (document.activeElement === document.body) {
    (document.querySelector("[autofocus]") ?? document.querySelector(".j-page [aria-invalid], #id_override"))?.focus();
  }

  const kind = document.querySelector("#id_kind");
  const showFields = () => {
    for (const input of document.querySelectorAll("[data-kinds]")) {
      input.closest(".j-field").hidden = !input.dataset.kinds.split(" ").includes(kind.value);
    }
  };
  if (kind) {
    kind.addEventListener("change", showFields);
    showFields();
  }

  // Unfold would write the file's name into the first text field near it.
  document.addEventListener("change", (event) => event.target.matches(".j-field [type=file]") && event.stopPropagation(), true);

  // Unfold opens its menus and filters from elements that a keyboard cannot reach.
  for (const toggle of document.querySelectorAll(":is(span, div, a:not([href]))[x-on\\:click]")) {
    if (!toggle.textContent.trim() || toggle.querySelector("a[href], button, input")) continue;
    toggle.tabIndex = 0;
    toggle.setAttribute("role", "button");
    toggle.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      toggle.click();
    });
  }
});
