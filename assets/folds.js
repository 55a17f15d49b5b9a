// Run draws the form afresh; the folds that the user had open stay open.
(() => {
  const open = new Set();
  const seen = new WeakSet();
  const title = (fold) => fold.firstElementChild?.textContent;

  document.addEventListener("toggle", ({ target }) => {
    if (target.open) open.add(title(target));
    else open.delete(title(target));
  }, true);

  const folds = document.getElementsByClassName("fold");
  new MutationObserver(() => {
    for (const fold of folds) {
      if (seen.has(fold) || !title(fold)) continue;
      seen.add(fold);
      if (open.has(title(fold))) fold.open = true;
    }
  }).observe(document.documentElement, { childList: true, subtree: true });

  // A box that is ticked for the user comes into view.
  new MutationObserver((changes) => {
    for (const { target } of changes) {
      if (target.dataset.checked) target.closest(".family")?.setAttribute("open", "");
    }
  }).observe(document.documentElement, { attributeFilter: ["data-checked"], subtree: true });
})();
