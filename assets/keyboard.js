// Two quick ways to Run, which is otherwise the form's last stop.
document.addEventListener("click", (event) => {
  if (!event.target.closest?.(".skip-link")) return;
  event.preventDefault();
  document.getElementById("run")?.focus();
});
document.addEventListener("keydown", (event) => {
  const run = document.getElementById("run");
  if (!run || event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.repeat) return;
  if (event.target.closest?.("a, [role=dialog]")) return;
  event.preventDefault();
  run.click();
});
