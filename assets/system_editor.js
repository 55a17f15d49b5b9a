// The tables in which a river system is edited. Their columns come from the server.
(() => {
  const h = (...parts) => React.createElement(...parts);
  const MOST_UNDONE = 100;
  const TABS = {
    Reservoirs: ["reservoir", "junction", "zone"],
    Users: ["demand", "intake", "minimum_flow"],
    Priorities: [],
    "Drought stages": ["stage", "shares"],
    Alternatives: ["alternative", "change"],
  };
  const ABOUT = {
    reservoir: "A record brings its inflow, pools and turbines. Grey values apply until you type over them.",
    junction: "Places where rivers meet, or where water is taken or measured.",
    zone: "Optional. A zone holds water back from later priorities. List a lake's zones from the bottom up.",
    demand: "Water that is taken from the river or a lake.",
    intake: "For a demand with several sources. It draws from them in this order, after its first.",
    minimum_flow: "Water that must flow on below a place, and stays in the river.",
    stage: "List them from the mildest. A stage begins when the combined storage falls below its curve.",
    alternative: "Each runs beside the system as it is.",
    change: "An alternative's raise, sediment or other value for one reservoir, user or stage.",
  };
  const number = (value) => value.toLocaleString("en", value < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 });
  const options = (names) => names.map((name) => ({ value: name, label: name }));
  const broughtTo = (row, offers) => offers.brought?.[`${row.record ?? ""}\n${row.plant ?? ""}`];

  // The table, row and column that a message is about. It names a row by its number or by its name.
  function faultIn(error, draft, tables) {
    if (!error) return null;
    if (error.startsWith("Shares, ")) return { table: "shares" };
    const entries = Object.entries(tables);
    for (const [table, { title, columns }] of entries) {
      const [, row, heading] = new RegExp(`^${title}, row (\\d+), (.+?): `).exec(error) ?? [];
      if (row) return { table, row: row - 1, column: columns.us.find((column) => column.title === heading)?.name };
    }
    const [, noun, name] = /(reservoir|junction|demand|minimum flow|claim|stage|alternative) "(.+?)"/i.exec(error) ?? [];
    const { CLAIMS, tidy } = window.headrace.drafts;
    const named = noun?.toLowerCase() === "claim" ? CLAIMS : Object.keys(tables).filter((table) => tables[table].noun === noun?.toLowerCase());
    return named.map((table) => ({ table, row: draft[table].findIndex((row) => tidy(row.name) === name) })).find(({ row }) => row >= 0);
  }

  function listsOf(draft, offers) {
    const { NODES, CLAIMS, namesOf, tidy } = window.headrace.drafts;
    const named = (tables) => options(namesOf(draft, tables));
    const ofNode = (row) => (offers.columns?.[row.record] ?? []).map((column) => `${tidy(row.name)}.${column}`);
    return {
      records: [],
      plants: [],
      keys: [],
      ...offers,
      nodes: named(NODES),
      lakes: named(["reservoir"]),
      demands: named(["demand"]),
      alternatives: named(["alternative"]),
      places: named([...NODES, ...CLAIMS, "stage"]),
      flows: [...(offers.columns?.[draft.series] ?? []), ...[...draft.reservoir, ...draft.junction].flatMap(ofNode)],
    };
  }

  // An empty cell shows what applies in its place.
  function hintFor(column, row, offers) {
    const brought = broughtTo(row, offers);
    if (column.name === "inflow" && row.record) return "As recorded";
    if (column.name === "plant") return row.record ? (broughtTo({ record: row.record }, offers)?.name ?? "The record's") : column.hint;
    if (!column.name.endsWith("pool_af")) return column.hint;
    if (brought?.[column.name] !== undefined) return number(brought[column.name]);
    return row.record ? "Proposed" : column.name === "dead_pool_af" ? "None" : "";
  }

  function columnsOf(table, described, draft, offers, lists, setRows) {
    const columns = described.columns[draft.units].map((column) => {
      const listed = column.offers === "flows" ? { suggestions: lists.flows } : { options: lists[column.offers] };
      const forRow = (row) => ({
        hint: hintFor(column, row, offers),
        ...(column.name === "to" && { options: lists.nodes.filter(({ value }) => value !== row.name) }),
      });
      return { ...column, ...listed, forRow };
    });
    if (!draft[table].some((row) => Object.keys(row.others ?? {}).length)) return columns;
    const draw = (row, at) => {
      const keys = Object.keys(row.others ?? {});
      const words = keys.join(", ").replaceAll("_", " ");
      const clear = () => setRows(draft[table].with(at, { ...row, others: {} }), "edit");
      const button = h("button", { type: "button", title: "Clear these", "aria-label": `Clear ${words} of ${row.name}`, onClick: clear }, "×");
      return keys.length > 0 && h("div", { className: "system-others" }, h("span", { title: words }, words), button);
    };
    return [...columns, { name: "others", title: "Also set", help: "Further keys of the system's file. They apply, and are kept.", width: 84, draw }];
  }

  function Section({ title, about, children }) {
    return h("section", { "aria-label": title }, h("h3", null, title, " ", h("span", { className: "hint" }, about)), children);
  }

  function Shares({ draft, change }) {
    const { CLAIMS, namesOf } = window.headrace.drafts;
    const claims = [...new Set([...namesOf(draft, CLAIMS), ...draft.stage.flatMap((stage) => Object.keys(stage.shares ?? {}))])];
    if (!draft.stage.length || !claims.length) return null;
    const shares = draft.stage.map((stage) => new Map(Object.entries(stage.shares ?? {})));
    const rows = claims.map((claim) => ({ claim, ...shares.map((each) => each.get(claim) ?? "") }));
    const columns = draft.stage.map((stage, at) => ({ name: String(at), title: stage.name || `Stage ${at + 1}`, hint: "1", isNumber: true, width: 100 }));
    const sharesIn = (changed, at) => Object.fromEntries(changed.filter((row) => row[at]).map((row) => [row.claim, row[at]]));
    const onChange = (changed) => change({ ...draft, stage: draft.stage.map((stage, at) => ({ ...stage, shares: sharesIn(changed, at) })) });
    const about = "The share of its ask that each user keeps: 0.8, or 80%, is a cut of a fifth.";
    return h(Section, { title: "Shares", about }, h(window.headrace.Grid, { label: "Shares", columns, rows, onChange, rowNames: claims }));
  }

  function Priorities({ draft, change, tables }) {
    const { ranks, withRanks } = window.headrace.drafts;
    const ranked = ranks(draft);
    const list = React.useRef();
    const moved = React.useRef();
    React.useEffect(() => {
      const [key, part] = moved.current ?? [];
      moved.current = null;
      for (const each of ["input", part]) list.current.querySelector(`[data-item="${key}"] ${each}:enabled`)?.focus();
    });

    function line(item, place, within) {
      const rank = ranked[place];
      const key = `${item.table}-${item.at}`;
      const name = item.table === "zone" ? `${item.row.owner}, up to ${item.row.top_af ?? "?"} ${draft.units === "si" ? "hm³" : "af"}` : item.row.name;
      const reorder = (order, part) => {
        moved.current = [key, part];
        change(withRanks(draft, order));
      };
      // One that shares its priority leaves the others first. One that is alone passes the next.
      const move = (step, part) => {
        const rest = rank.filter((each) => each !== item);
        const at = rest.length ? place + (step > 0) : place + (step > 0 ? 2 : -1);
        reorder(ranked.with(place, rest).toSpliced(at, 0, [item]), part);
      };
      const share = () =>
        reorder(within ? ranked.toSpliced(place, 1, rank.slice(0, within), rank.slice(within)) : ranked.toSpliced(place - 1, 2, [...ranked[place - 1], ...rank]), "input");
      const button = (part, sign, step, isEnd) =>
        h("button", { type: "button", className: part, "aria-label": `Move ${name} ${part}`, title: `Move ${part}`, disabled: isEnd && rank.length === 1, onClick: () => move(step, `.${part}`) }, sign);
      const tick = h("input", { type: "checkbox", checked: within > 0, disabled: !place && !within, onChange: share, "aria-label": `${name}: share equally with the one above` });
      return h(
        "div",
        { key, "data-item": key, className: "system-priority" },
        h("span", null, name, " ", h("span", { className: "hint" }, tables[item.table].noun)),
        h("label", null, tick, "Share equally with the one above"),
        button("up", "↑", -1, place === 0),
        button("down", "↓", 1, place === ranked.length - 1),
      );
    }
    const unzoned = draft.reservoir.filter((lake) => !draft.zone.some((zone) => zone.owner === lake.name));
    const numbered = (rank, place) => h("li", { key: place, value: rank[0].priority < Infinity ? rank[0].priority : undefined }, rank.map((item, within) => line(item, place, within)));
    return h(
      Section,
      { title: "Priorities", about: "Each gets all that it can before the next gets any. Those that share a priority get the same share of their asks." },
      h("ol", { className: "system-priorities", ref: list }, ranked.map(numbered)),
      unzoned.length > 0 && h("p", { className: "hint" }, "Last comes the storage of reservoirs without zones, which are drawn down evenly."),
    );
  }

  // A button for each usual alternative. Its numbers are a start, to be typed over.
  function alternativeAdders(draft, offers, isSi) {
    const { namesOf, freeName } = window.headrace.drafts;
    const made = (name, cells, changes = []) => () => {
      const owner = freeName(namesOf(draft, ["alternative"]), name);
      return { name: owner, ...cells, changes: changes.map((each) => ({ owner, ...each })) };
    };
    const parameter = (lake, key) => {
      const own = lake?.others?.[key];
      return own === undefined ? broughtTo(lake ?? {}, offers)?.[key] : own * (key.endsWith("_cfs") ? offers.cfs : 1);
    };
    const powered = draft.reservoir.find((lake) => parameter(lake, "capacity_mw")) ?? draft.reservoir[0];
    const turbine = ["capacity_mw", "turbine_max_cfs"]
      .map((key) => ({ place: powered?.name, key, value: parameter(powered, key) ? number((parameter(powered, key) * 4) / 3) : "" }))
      .filter((each, at) => each.value || !at);
    const rated = draft.reservoir.find((lake) => lake.record || lake.plant || lake.others?.rating) ?? draft.reservoir[0];
    return [
      ["More demand", made("More demand", { demand_scale: "1.15" })],
      ["Less inflow", made("Less inflow", { inflow_scale: "0.9" })],
      ["A raise", made("A raise", {}, [{ place: rated?.name, key: "raise_ft", value: isSi ? "3" : "10" }])],
      ["Sediment", made("Sediment", { sediment_share: "0.1" })],
      ["Another turbine", made("Another turbine", {}, turbine)],
    ];
  }

  function SystemTables({ id, value: given, error, tables, offers: offered, setProps }) {
    const { Grid, drafts, useHeld } = window.headrace;
    const [value, setValue, replaced] = useHeld(given, setProps);
    const draft = React.useMemo(() => JSON.parse(value), [value]);
    const offers = offered ?? {};
    const [tab, setTab] = React.useState(Object.keys(TABS)[0]);
    const history = React.useRef({ values: [], replaced });
    if (history.current.replaced !== replaced) history.current = { values: [], replaced };
    function hold(text, values) {
      history.current.values = values;
      setValue(text);
    }
    const change = (changed) => hold(JSON.stringify(changed), [...history.current.values.slice(-MOST_UNDONE), value]);
    const undo = () => hold(history.current.values.at(-1), history.current.values.slice(0, -1));
    const fault = faultIn(error, draft, tables);
    const lists = listsOf(draft, offers);

    function section(table) {
      if (table === "shares") return h(Shares, { key: table, draft, change });
      const described = tables[table];
      const { title, noun, mostRows } = described;
      function setRows(rows, how) {
        const added = rows.flatMap((row) => row.changes ?? []);
        const own = how === "add" ? rows.map(({ changes, ...row }) => row) : rows;
        change(drafts.withRows({ ...draft, change: [...draft.change, ...added] }, table, own, how));
      }
      const columns = columnsOf(table, described, draft, offers, lists, setRows);
      function newRow(rows) {
        if (columns[0].name === "owner") return { owner: rows.at(-1)?.owner ?? lists[columns[0].offers][0]?.value };
        const stem = noun[0].toUpperCase() + noun.slice(1);
        return { name: drafts.freeName(rows.map((row) => row.name), stem, `${stem} ${rows.length + 1}`) };
      }
      const adders = table === "alternative" ? alternativeAdders(draft, offers, draft.units === "si") : undefined;
      const isOrdered = !drafts.CLAIMS.includes(table); // or moving a row would pass for a change of priority
      const grid = { label: title, isOrdered, noun, mostRows, columns, newRow, adders, rows: draft[table], onChange: setRows, fault: fault?.table === table ? fault : null };
      return h(Section, { key: table, title, about: ABOUT[table] }, h(Grid, grid));
    }

    const names = Object.keys(TABS);
    const faultyTab = names.find((name) => TABS[name].includes(fault?.table));
    function turn(event) {
      const step = { ArrowRight: 1, ArrowLeft: names.length - 1 }[event.key];
      if (!step) return;
      const next = (names.indexOf(tab) + step) % names.length;
      setTab(names[next]);
      event.currentTarget.children[next].focus();
    }
    const tabButton = (name) =>
      h("button", { key: name, type: "button", role: "tab", "aria-selected": name === tab, tabIndex: name === tab ? 0 : -1, className: name === faultyTab ? "wrong" : "", onClick: () => setTab(name) }, name);
    const labelled = (title, Cell, column) =>
      h("label", null, title, h(Cell, { column, value: draft[column.name], shared: { "aria-label": title }, onCommit: (text) => change({ ...draft, [column.name]: text }) }));
    return h(
      "div",
      { id: window.dash_component_api.stringifyId(id), className: "system-tables" },
      h(
        "div",
        { className: "system-heading grid" },
        labelled("System name", Grid.TextCell, { name: "name" }),
        labelled("Series with its flows", Grid.ChoiceCell, { name: "series", hint: "None", options: offers.tables ?? [] }),
        h("button", { type: "button", className: "system-undo", disabled: !history.current.values.length, onClick: undo }, "Undo"),
      ),
      h("div", { role: "tablist", "aria-label": "Parts of the system", onKeyDown: turn }, names.map(tabButton)),
      h("div", { role: "tabpanel", "aria-label": tab, key: tab }, tab === "Priorities" ? h(Priorities, { draft, change, tables }) : TABS[tab].map(section)),
      h(
        "div",
        { role: "status", className: `system-status ${error ? "wrong" : "hint"}` },
        error || "Type, choose, or paste several cells from a spreadsheet.",
        faultyTab && faultyTab !== tab && h("button", { type: "button", onClick: () => setTab(faultyTab) }, "Show"),
      ),
    );
  }

  window.headrace = { ...window.headrace, SystemTables };
})();
