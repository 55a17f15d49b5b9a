// Dash drops an oversized file without a word, and the server an oversized request, so say why.
(() => {
  const LIMIT_MB = 100;

  function check(event) {
    if (!event.target.closest?.(".upload")) return;
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    const totalMb = files.reduce((sum, file) => sum + file.size, 0) / 1e6;
    // A named input's button has its type's limit, and its own place for a message.
    const own = event.target.closest(".input-upload");
    const limitMb = own ? Number(own.dataset.limitMb) : LIMIT_MB;
    if (totalMb <= limitMb) return;
    event.preventDefault();
    // Files that are each small enough would be sent. Dash must still see a drop end, to unmark its area.
    event.stopPropagation();
    if (event.type === "drop") event.target.dispatchEvent(new DragEvent("dragleave", { bubbles: true, dataTransfer: event.dataTransfer }));
    else event.target.value = "";
    const remedy = own ? "Save fewer rows or columns." : event.target.closest(".upload-zip") ? "Export fewer studies at a time." : "Keep only the daily series that you need.";
    const what = files.length > 1 ? `These ${files.length} files hold ${Math.ceil(totalMb)} MB together, which` : files[0].name;
    const text = `${what} is over the limit of ${limitMb} MB. ${remedy}`;
    window.dash_clientside.set_props(own ? JSON.parse(own.querySelector(".input-message").id) : "upload-message", {
      children: { namespace: "dash_html_components", type: "Div", props: { children: text, role: "alert", className: "field-error" } },
    });
  }

  document.addEventListener("change", check, true);
  document.addEventListener("drop", check, true);
})();
