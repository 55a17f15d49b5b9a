// A table whose cells are typed, chosen or pasted from a spreadsheet. It only holds text: the server
// reads it. `Grid` serves any editor, and `RowEditor` is the Dash component for a setting of rows.
(() => {
  const h = (...parts) => React.createElement(...parts);
  const PAUSE_MS = 500;
  const LONG_LIST = 40;
  const DAY = /^(\d{1,2}[-/]\d{1,2}|\d{4}-\d\d-\d\d|\d{1,2}[- ][a-z]{3}|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\.?([- ]\d|$))/i;
  const plain = (text) => String(text ?? "").trim().replace(/\s+/g, " ").toLowerCase();

  // A spreadsheet puts quotation marks around a cell that holds a tab or a line break.
  function pastedCells(text) {
    const rows = [[]];
    for (const [, quoted, bare, end] of text.replace(/\r\n?/g, "\n").matchAll(/(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/g)) {
      rows.at(-1).push((quoted?.replaceAll('""', '"').replaceAll("\n", "; ") ?? bare).trim());
      if (end === "") break;
      if (end === "\n") rows.push([]);
    }
    return rows.filter((row) => row.some(Boolean));
  }

  const optionFor = (column, text) =>
    column.options?.find(({ value }) => value === text) ??
    column.options?.find(({ value, label }) => [plain(value), plain(label)].includes(plain(text)));

  // The rows with the cells laid in from this place. Pasted headings choose the columns.
  function withPasted({ rows, columns, newRow }, cells, top, left) {
    const headed = cells[0].map((cell) => columns.find((c) => [c.name, c.title, c.heading].map(plain).includes(plain(cell))));
    const hasHeadings = cells.length > 1 && headed.every(Boolean);
    const targets = hasHeadings ? headed : columns.slice(left).filter((column) => !column.draw);
    const body = cells.slice(hasHeadings ? 1 : 0);
    if (body.some((row) => row.slice(targets.length).some(Boolean))) return null;
    const changed = [...rows];
    body.forEach((texts, down) => {
      const row = { ...(changed[top + down] ?? newRow(changed)) };
      targets.slice(0, texts.length).forEach((column, at) => {
        row[column.name] = optionFor(column, texts[at])?.value ?? texts[at];
      });
      changed[top + down] = row;
    });
    return { changed, count: body.length };
  }

  // Dash hands an edit back a moment later, and the next edit must not start from before it.
  // Returns the newest value, a function that sets it, and how often the server has replaced it.
  function useHeld(value, setProps) {
    const state = React.useRef({ given: value, held: value, sent: [], replaced: 0 }).current;
    const [, redraw] = React.useReducer((count) => count + 1, 0);
    if (value !== state.given) {
      const at = state.sent.indexOf(value);
      Object.assign(state, at < 0 ? { held: value, sent: [], replaced: state.replaced + 1 } : { sent: state.sent.slice(at + 1) }, { given: value });
    }
    function hold(text) {
      if (text === state.held) return;
      Object.assign(state, { held: text, sent: [...state.sent, text] });
      redraw();
      setProps({ value: text });
    }
    return [state.held, hold, state.replaced];
  }

  // Text reaches its row after a pause, or on leaving the cell if others refer to it by name.
  function TextCell({ column, value, onCommit, shared }) {
    const [typed, setTyped] = React.useState(null);
    const [isOpen, setOpen] = React.useState(false);
    const commit = React.useRef();
    commit.current = () => typed !== null && typed !== value && onCommit(typed);
    React.useEffect(() => {
      if (typed === null || column.isName) return;
      const timer = setTimeout(() => commit.current(), PAUSE_MS);
      return () => clearTimeout(timer);
    }, [typed]);
    const finish = () => {
      commit.current();
      setTyped(null);
    };
    const text = typed ?? value;
    const box = { ...shared, placeholder: column.hint, spellCheck: false, autoComplete: "off", onBlur: finish };
    const type = (entry) => setTyped(entry.replace(/\r?\n/g, "; ").replaceAll("\t", ", "));
    const field = isOpen
      ? h("textarea", { ...box, rows: 7, autoFocus: true, value: text.replace(/; ?/g, "\n"), onChange: (e) => type(e.target.value) })
      : h("input", {
          ...box,
          value: text,
          title: text.length > 12 ? text : undefined,
          list: column.suggestions?.length ? column.listId : undefined,
          onChange: (e) => setTyped(e.target.value),
          onKeyDown: (e) => e.key === "Enter" && finish(),
        });
    if (!column.holdsRows) return field;
    const toggle = { type: "button", "aria-expanded": isOpen, "aria-label": `${shared["aria-label"]}, as lines`, title: "Show as lines, to type or paste a curve" };
    return h("div", { className: "grid-curve" }, field, h("button", { ...toggle, onClick: () => setOpen(!isOpen) }, isOpen ? "–" : "≡"));
  }

  // A value that is not on offer stays in view, so that its message makes sense.
  function ChoiceCell({ column, value, onCommit, shared }) {
    const options = [{ value: "", label: column.hint || "" }, ...column.options];
    if (!options.some((option) => option.value === value)) options.push({ value, label: value });
    const chosen = options.find((option) => option.value === value);
    // A long list in every row would stall the page, so it waits until its cell is used.
    const [isUsed, setUsed] = React.useState(false);
    const listed = isUsed || options.length <= LONG_LIST ? options : [chosen];
    const use = () => setUsed(true);
    return h(
      "select",
      { ...shared, value, title: chosen.label, onFocus: use, onPointerDown: use, className: value ? "" : "unset", onChange: (e) => onCommit(e.target.value) },
      listed.map((option) => h("option", { key: option.value, value: option.value }, option.label)),
    );
  }

  // `fault` is {row, column}, counted from 0 and by name. Keys of a row that no column shows are kept.
  // With `rowNames` the rows are fixed, and only their cells change.
  function Grid({ label, noun = "row", columns, rows, onChange, fault, rowNames, isOrdered = !rowNames, mostRows = rowNames?.length ?? 1000, newRow = () => ({}), adders }) {
    const root = React.useRef();
    const nextFocus = React.useRef();
    const id = React.useId();
    const [news, setNews] = React.useState({});
    const focus = (row, part) => root.current.querySelector(`[data-row="${row}"] [data-part="${part}"]:enabled`)?.focus();
    React.useEffect(() => {
      const [row, part] = nextFocus.current ?? [];
      nextFocus.current = null;
      if (row === undefined) return;
      if (row < 0) return root.current.querySelector(".grid-add").focus();
      focus(row, 0);
      focus(row, part);
      document.activeElement.select?.();
    });

    function change(changed, text, place, how) {
      nextFocus.current = place;
      setNews({ text });
      onChange(changed, how);
    }
    function move(from, to, part) {
      if (to < 0 || to >= rows.length) return;
      change(rows.toSpliced(from, 1).toSpliced(to, 0, rows[from]), `Row ${from + 1} is now row ${to + 1}.`, [to, part], "move");
    }
    const add = (row) => change([...rows, row], "", [rows.length, 0], "add");
    const remove = (at) => change(rows.toSpliced(at, 1), `Removed row ${at + 1}.`, [Math.min(at, rows.length - 2), "remove"], "remove");

    // On the document, since a dropdown or a button receives no paste of its own.
    React.useEffect(() => {
      function paste(event) {
        const active = document.activeElement;
        if (!root.current?.contains(active) || active.matches("textarea")) return;
        let cells = pastedCells(event.clipboardData.getData("text/plain"));
        if (!cells.length || (active.matches("input") && cells.flat().length === 1)) return;
        event.preventDefault();
        const top = Number(active.closest("[data-row]")?.dataset.row ?? rows.length);
        const left = Number(active.dataset.part) || 0;
        if (columns[left].holdsRows && cells.length > 1 && cells.slice(1).every((row) => row.length === 2 && DAY.test(row[0]))) {
          cells = [[cells.map((row) => row.join(", ")).join("; ")]];
        }
        const pasted = withPasted({ rows, columns, newRow }, cells, top, left);
        if (!pasted) return setNews({ isBad: true, text: "Nothing was pasted: those cells reach past the last column. Start further left, or copy fewer." });
        if (pasted.changed.length > mostRows) return setNews({ isBad: true, text: `Nothing was pasted: the table takes at most ${mostRows.toLocaleString("en")} rows.` });
        ReactDOM.flushSync(() => active.blur()); // half-typed text would otherwise cover the paste
        change(pasted.changed, `Pasted ${pasted.count} ${pasted.count === 1 ? "row" : "rows"}.`, [top, left], "edit");
      }
      document.addEventListener("paste", paste);
      return () => document.removeEventListener("paste", paste);
    });

    function step(event, row) {
      const { key, altKey, shiftKey, ctrlKey, metaKey, target } = event;
      const down = { ArrowDown: 1, ArrowUp: -1, Enter: shiftKey ? -1 : 1 }[key];
      if (!down || ctrlKey || metaKey || !target.matches(key === "Enter" ? "input" : "input:not([list])")) return;
      event.preventDefault();
      if (altKey && isOrdered && target.value === (rows[row][columns[target.dataset.part].name] ?? "")) move(row, row + down, target.dataset.part);
      else focus(row + down, target.dataset.part);
    }

    function cell(column, part, row, at) {
      const isWrong = fault?.row === at && fault.column === column.name;
      const props = {
        column: { ...column, listId: `${id}-${part}`, ...column.forRow?.(row) },
        value: row[column.name] ?? "",
        shared: { "data-part": part, "aria-label": `${column.title}, ${rowNames?.[at] ?? `${noun} ${at + 1}`}`, "aria-invalid": isWrong || undefined },
        onCommit: (text) => change(rows.with(at, { ...row, [column.name]: text }), "", null, "edit"),
      };
      const content = column.draw ? column.draw(row, at) : h(column.options ? ChoiceCell : TextCell, props);
      return h("td", { key: column.name, className: column.isNumber ? "number" : "" }, content);
    }
    const button = (part, sign, words, onClick, disabled) =>
      h("button", { type: "button", "data-part": part, "aria-label": words, title: words, onClick, disabled }, sign);
    const line = (row, at) =>
      h(
        "tr",
        { key: at, "data-row": at, className: fault?.row === at ? "wrong" : "", onKeyDown: (event) => step(event, at) },
        h("th", { scope: "row" }, rowNames?.[at] ?? at + 1),
        columns.map((column, part) => cell(column, part, row, at)),
        !rowNames && h(
          "td",
          { className: "grid-tools" },
          isOrdered && button("up", "↑", `Move ${noun} ${at + 1} up`, () => move(at, at - 1, "up"), at === 0),
          isOrdered && button("down", "↓", `Move ${noun} ${at + 1} down`, () => move(at, at + 1, "down"), at === rows.length - 1),
          button("remove", "×", `Remove ${noun} ${at + 1}`, () => remove(at)),
        ),
      );
    const heading = (column) =>
      h("th", { key: column.name, scope: "col", title: column.help || undefined, className: column.isNumber ? "number" : "", style: { minWidth: column.width ?? 60, width: column.width } }, column.heading ?? column.title);
    const unseen = (words) => h("th", { scope: "col", className: "grid-edge" }, h("span", { className: "unseen" }, words));
    const table = h("table", { "aria-label": label }, h("thead", null, h("tr", null, unseen("Row"), columns.map(heading), !rowNames && unseen("Actions"))), h("tbody", null, rows.map(line)));
    const adder = ([words, made]) =>
      h("button", { key: words, type: "button", className: "grid-add", disabled: rows.length >= mostRows, onClick: () => add(made(rows)) }, words);
    return h(
      "div",
      { className: "grid", ref: root },
      rows.length > 0 && h("div", { className: "grid-scroll" }, table),
      columns.map((column, part) => column.suggestions && h("datalist", { key: part, id: `${id}-${part}` }, column.suggestions.map((value) => h("option", { key: value, value })))),
      h("div", { className: "grid-footer" }, (adders ?? (rowNames ? [] : [[`Add ${noun}`, newRow]])).map(adder), h("span", { role: "status", className: news.isBad ? "field-error" : "hint" }, news.text)),
    );
  }

  function RowEditor({ id, label, description, error, style, value, columns, mostRows, setProps }) {
    const [, number, title] = /^Row (\d+)(?:, (.+?))?: /.exec(error ?? "") ?? [];
    const fault = number && { row: number - 1, column: columns.find((column) => column.title === title)?.name };
    const [held, hold] = useHeld(value, setProps);
    const onChange = (rows) => hold(JSON.stringify(rows));
    return h(
      "fieldset",
      { id: window.dash_component_api.stringifyId(id), className: "row-editor", style },
      h("legend", null, label),
      h(Grid, { label, columns, rows: JSON.parse(held || "[]"), onChange, fault, mostRows }),
      error && h("div", { className: "field-error", role: "alert" }, error),
      description && h("p", { className: "hint" }, description),
    );
  }

  Object.assign(Grid, { TextCell, ChoiceCell });
  window.headrace = { ...window.headrace, Grid, RowEditor, useHeld };
})();
