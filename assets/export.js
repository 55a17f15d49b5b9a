// Saves a figure as PNG or SVG, at a printed size, with or without its title, on white whatever the theme.
(() => {
  const CSS_DPI = 96;
  const PRINT_DPI = 300;
  const DRAWING_WIDTH_PX = 780;
  const SIZES = {
    Column: { widthInches: 3.5, heightInches: 3.3, fontPx: 9 },
    Page: { widthInches: 6.5, heightInches: 4, fontPx: 12 },
    Slide: { widthInches: 13.333, heightInches: 7.5, fontPx: 20 },
  };

  const CHARACTER_EMS = 0.52;

  // Plotly never wraps a title, and cuts off one that is too long.
  function linesOf(text, fontPx, width) {
    const most = (0.96 * width) / (CHARACTER_EMS * fontPx);
    const lines = [];
    for (const word of text.split(" ").filter(Boolean)) {
      if (lines.length && lines.at(-1).length + word.length < most) lines.push(`${lines.pop()} ${word}`);
      else lines.push(word);
    }
    return lines;
  }

  // Without its title, a figure still says that it is synthetic, an early state or another view.
  function heading({ title, source, caveats }, titled, font, width) {
    const size = titled ? font * 1.25 : font;
    const main = linesOf(titled ? title : caveats, size, width);
    const sub = titled ? linesOf(source, font, width) : [];
    const text = { text: main.join("<br>"), font: { size, weight: titled ? 600 : 400 } };
    const heightPx = 1.3 * (main.length * size + sub.length * font) + font * (titled ? 2 : 1.2);
    return { text: { ...text, subtitle: { text: sub.join("<br>"), font: { size: font } } }, heightPx };
  }

  function forPrint(plot, size, titled) {
    const { data, layout } = structuredClone({ data: plot.data, layout: plot.layout });
    for (const trace of data) if (trace.visible === "legendonly") trace.visible = false;
    const width = Math.round(size.widthInches * CSS_DPI);
    const rows = new Set(data.map((trace) => String(layout[`yaxis${(trace.yaxis ?? "y").slice(1)}`]?.domain)));
    const stretch = rows.size > 2 && size !== SIZES.Slide ? 1.4 : 1;
    // A diagram's text is laid out for the screen, so it shrinks or grows as a whole.
    const { drawing_px: drawingPx, drawing_width_px: drawingWidthPx = DRAWING_WIDTH_PX } = layout.meta;
    const scale = Math.min(width / drawingWidthPx, size.fontPx / SIZES.Page.fontPx);
    const font = drawingPx ? SIZES.Page.fontPx * scale : size.fontPx;
    const head = heading(layout.meta, titled, font, width);
    const drawn = drawingPx * scale + head.heightPx + font * 3.5;
    const height = Math.round(drawingPx ? drawn : size.heightInches * stretch * CSS_DPI);
    layout.font = { size: font };
    const style = layout.template.layout;
    for (const part of [style.legend, style.xaxis.title, style.yaxis.title]) part.font = { size: font };
    for (const { line } of data) if (line?.width) line.width *= font / SIZES.Page.fontPx;
    // Anchored so, `y` is the baseline of the title's first line.
    layout.title = { ...head.text, y: 1 - (1.5 * head.text.font.size) / height, yanchor: "bottom" };
    layout.margin = { l: font * 4, r: font * 2, t: head.heightPx, b: font * 3.5 };
    return { figure: { data, layout }, width, height };
  }

  function crc32(bytes) {
    let crc = ~0;
    for (const byte of bytes) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return ~crc >>> 0;
  }

  // A canvas writes no resolution, and without one a word processor places the image too large.
  function withResolution(png) {
    const headerEnd = 33;
    const chunk = new Uint8Array(21);
    const view = new DataView(chunk.buffer);
    const pixelsPerMetre = Math.round(PRINT_DPI / 0.0254);
    view.setUint32(0, 9);
    chunk.set(new TextEncoder().encode("pHYs"), 4);
    view.setUint32(8, pixelsPerMetre);
    view.setUint32(12, pixelsPerMetre);
    chunk[16] = 1;
    view.setUint32(17, crc32(chunk.subarray(4, 17)));
    return new Blob([png.slice(0, headerEnd), chunk, png.slice(headerEnd)], { type: "image/png" });
  }

  async function save(format, clicks, sizeName, titled, id) {
    const plot = document.querySelector(`#card-${id.key} .js-plotly-plot`);
    if (!clicks || !plot?.layout?.meta) return;
    const { figure, width, height } = forPrint(plot, SIZES[sizeName], titled);
    const scale = format === "png" ? PRINT_DPI / CSS_DPI : 1;
    const image = await (await fetch(await Plotly.toImage(figure, { format, width, height, scale }))).blob();
    const link = document.createElement("a");
    link.href = URL.createObjectURL(format === "png" ? withResolution(image) : image);
    link.download = `${plot.layout.meta.filename}.${format}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.headrace = {
    ...window.dash_clientside.headrace,
    png: (...values) => void save("png", ...values),
    svg: (...values) => void save("svg", ...values),
  };
})();
