// Dash drops an oversized upload without a word, so say why nothing happened.
(() => {
  const LIMIT_MB = 100;

  function check(event) {
    if (!event.target.closest?.(".upload")) return;
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    const large = files.find((file) => file.size > LIMIT_MB * 1e6);
    if (!large) return;
    const remedy = event.target.closest(".upload-zip") ? "Export fewer studies at a time." : "Keep only the daily series that you need.";
    const text = `${large.name} is over the limit of ${LIMIT_MB} MB. ${remedy}`;
    window.dash_clientside.set_props("upload-message", {
      children: { namespace: "dash_html_components", type: "Div", props: { children: text, role: "alert", className: "field-error" } },
    });
  }

  document.addEventListener("change", check, true);
  document.addEventListener("drop", check, true);
})();
