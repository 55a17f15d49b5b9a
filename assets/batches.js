// A form's further lakes are the records of its own list, so the server sends that list only once.
(() => {
  const isDemonstration = (key) => key === "demo" || key === "demo-catchment";
  // The batch's summary makes the form's footer taller, which would cover the field being typed in.
  const keepInView = new ResizeObserver(() =>
    document.activeElement?.closest("#varied .mantine-InputWrapper-root")?.scrollIntoView({ block: "nearest" }),
  );
  document.addEventListener("focusin", ({ target }) => {
    keepInView.disconnect();
    if (target.closest?.("#varied")) keepInView.observe(document.querySelector(".form-footer"));
  });
  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.headrace = {
    ...window.dash_clientside.headrace,
    // Keys are encoded, since a list's values travel with commas between them.
    offerLakes: (records, chosen) =>
      records
        .filter(({ value }) => !value.startsWith("study:"))
        .map(({ value, label }) => ({ value: encodeURIComponent(value), label, disabled: value === chosen })),
    allLakes: (_clicks, lakes) =>
      lakes.filter(({ value, disabled }) => !disabled && !isDemonstration(value)).map(({ value }) => value),
  };
})();
