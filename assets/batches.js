// A form's further lakes are the records of its own list, so the server sends that list only once.
(() => {
  const isDemonstration = (key) => key === "demo" || key === "demo-catchment";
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
