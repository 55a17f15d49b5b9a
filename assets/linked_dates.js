// Zooming one dated figure zooms the others on the page, so that their days stay lined up.
(() => {
  const linked = new WeakSet();
  let following = false;
  const plots = () => [...document.querySelectorAll(".js-plotly-plot")];
  const isDated = (plot) => plot.layout?.xaxis?.type === "date";

  // A live update keeps only the user's own changes, and plotly has no public way to make one.
  function zoomAsIfByHand(plot, start, end) {
    plot._fullLayout._guiEditing = true;
    const drawn = Plotly.relayout(plot, { "xaxis.range[0]": start, "xaxis.range[1]": end });
    plot._fullLayout._guiEditing = false;
    return drawn;
  }

  async function follow(leader, change) {
    const moved = Object.keys(change).some((key) => /^xaxis\.(auto)?range/.test(key));
    if (following || !moved || !isDated(leader)) return;
    following = true;
    const [start, end] = leader.layout.xaxis.range;
    const others = plots().filter((plot) => plot !== leader && isDated(plot));
    try {
      await Promise.all(others.map((plot) => zoomAsIfByHand(plot, start, end)));
    } finally {
      following = false;
    }
  }

  document.addEventListener("pointerdown", () => {
    for (const plot of plots().filter((each) => !linked.has(each) && each.on)) {
      linked.add(plot);
      plot.on("plotly_relayout", (change) => follow(plot, change));
    }
  }, true);
})();
