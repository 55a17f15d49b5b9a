// Edits to a river system's draft that reach beyond one cell. Each takes a draft and returns another.
(() => {
  const NODES = ["reservoir", "junction"];
  const CLAIMS = ["demand", "minimum_flow"];
  const GROUPS = [NODES, CLAIMS, ["stage"], ["alternative"]]; // within which names differ
  const OWNED = { reservoir: "zone", demand: "intake", alternative: "change" };

  const tidy = (name) => (name ?? "").trim().replace(/\s+/g, " ");
  const rowsOf = (draft, tables) => tables.flatMap((table) => draft[table]);
  const namesOf = (draft, tables) => [...new Set(rowsOf(draft, tables).map((row) => tidy(row.name)).filter(Boolean))];
  const mapped = (draft, changes) => ({
    ...draft,
    ...Object.fromEntries(Object.entries(changes).map(([table, change]) => [table, draft[table].map((row) => ({ ...row, ...change(row) }))])),
  });

  function freeName(taken, stem, first = stem) {
    let name = first;
    for (let number = 2; taken.includes(name); number++) name = `${stem} ${number}`;
    return name;
  }

  // `names` maps old names to new ones, within one of GROUPS.
  function withRenamed(draft, group, names) {
    const to = (name) => names.get(tidy(name)) ?? name;
    const flow = (text = "") => {
      const old = [...names.keys()].find((name) => text.startsWith(`${name}.`) && !/^[\d,.]+$/.test(text));
      return old ? to(old) + text.slice(old.length) : text;
    };
    const list = (text = "") =>
      text.replace(/\s*"((?:[^"]|"")*)"|[^,;]+/g, (whole, quoted) => {
        const name = names.get(tidy(quoted?.replaceAll('""', '"') ?? whole));
        if (!name) return whole;
        return whole.match(/^\s*/)[0] + (/[,;"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);
      });
    const owner = (row) => ({ owner: to(row.owner) });
    if (group[0] === "alternative") return mapped(draft, { change: owner });
    const others = namesOf(draft, GROUPS.slice(0, 3).filter((each) => each !== group).flat());
    const placed = mapped(draft, { change: (row) => (others.includes(row.place) ? {} : { place: to(row.place) }) });
    if (group === CLAIMS) {
      const shares = (row) => ({ shares: Object.fromEntries(Object.entries(row.shares ?? {}).map(([claim, share]) => [to(claim), share])) });
      return mapped(placed, { intake: owner, stage: shares });
    }
    if (group !== NODES) return placed;
    const node = (row) => ({ to: to(row.to), inflow: flow(row.inflow) });
    const claim = (row) => ({ at: to(row.at), flow_cfs: flow(row.flow_cfs) });
    return mapped(placed, {
      reservoir: node,
      junction: node,
      zone: owner,
      demand: (row) => ({ ...claim(row), returns_to: to(row.returns_to) }),
      intake: (row) => ({ at: to(row.at) }),
      minimum_flow: claim,
      stage: (row) => ({ reservoirs: list(row.reservoirs) }),
      change: (row) => ({ value: ["to", "at"].includes(row.key) ? to(row.value) : flow(row.value) }),
    });
  }

  // While a row's name is empty or another's, it keeps in `known` the one that others refer to it by.
  function withNamesFollowed(draft, table, before) {
    const group = GROUPS.find((each) => each.includes(table));
    if (!group) return draft;
    const names = rowsOf(draft, group).map((row) => tidy(row.name));
    const renamed = new Map();
    const rows = draft[table].map(({ known, ...row }, at) => {
      const name = tidy(row.name);
      const old = known ?? (before[at] ? tidy(before[at].name) : name);
      if (name === old) return row;
      if (!name || names.indexOf(name) !== names.lastIndexOf(name)) return { ...row, known: old };
      if (old && !names.includes(old)) renamed.set(old, name);
      return row;
    });
    return withRenamed({ ...draft, [table]: rows }, group, renamed);
  }

  // A row's zones, intakes, shares and changes go with it. Other references stay, to be chosen anew.
  function withoutOwned(draft, table, gone) {
    const name = gone.known ?? tidy(gone.name);
    const group = GROUPS.find((each) => each.includes(table));
    if (!group || namesOf(draft, group).includes(name)) return draft;
    const owned = OWNED[table];
    const rest = owned ? { ...draft, [owned]: draft[owned].filter((row) => tidy(row.owner) !== name) } : draft;
    if (group !== CLAIMS) return rest;
    return mapped(rest, { stage: (row) => ({ shares: Object.fromEntries(Object.entries(row.shares ?? {}).filter(([claim]) => claim !== name)) }) });
  }

  // The claims and zones by priority: a list of those that share each, from the first served.
  function ranks(draft) {
    const byPriority = new Map();
    for (const table of [...CLAIMS, "zone"]) {
      draft[table].forEach((row, at) => {
        const priority = Number(row.priority?.replaceAll(",", "")) || Infinity;
        const key = priority === Infinity ? `${table} ${at}` : priority;
        byPriority.set(key, [...(byPriority.get(key) ?? []), { table, at, row, priority }]);
      });
    }
    return [...byPriority.values()].sort((one, other) => one[0].priority - other[0].priority || 0);
  }

  function withRanks(draft, ranked) {
    const changed = { ...draft, demand: [...draft.demand], minimum_flow: [...draft.minimum_flow], zone: [...draft.zone] };
    ranked.filter((rank) => rank.length).forEach((rank, place) => {
      for (const { table, at, row } of rank) changed[table][at] = { ...row, priority: String(place + 1) };
    });
    return changed;
  }

  // A new claim is served after the other claims, and so before any zone that they are all ahead of.
  function withPriorities(draft, table, firstNew) {
    const isNew = (item) => item.table === table && item.at >= firstNew && !item.row.priority;
    const all = ranks(draft);
    const added = all.filter(([item]) => isNew(item));
    if (!added.length) return draft;
    const ranked = all.filter(([item]) => item.priority < Infinity);
    const after = table === "zone" ? ranked.length : 1 + ranked.findLastIndex((rank) => rank.some((item) => item.table !== "zone"));
    if (after < ranked.length) return withRanks(draft, ranked.toSpliced(after, 0, ...added));
    const rows = [...draft[table]];
    added.forEach(([{ at, row }], step) => (rows[at] = { ...row, priority: String((ranked.at(-1)?.[0].priority ?? 0) + step + 1) }));
    return { ...draft, [table]: rows };
  }

  // `how` is what the grid did: "edit", "add", "move" or "remove".
  function withRows(draft, table, rows, how) {
    const before = draft[table];
    const changed = { ...draft, [table]: rows };
    if (how === "move") return changed;
    if (how === "remove") return withoutOwned(changed, table, before.find((row) => !rows.includes(row)));
    return withPriorities(withNamesFollowed(changed, table, before), table, before.length);
  }

  window.headrace = { ...window.headrace, drafts: { NODES, CLAIMS, tidy, namesOf, freeName, ranks, withRanks, withRows } };
})();
