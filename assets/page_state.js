/* The state model of docs/architecture.md. It touches no page, so it is tested without a browser.
   A view is {path, options, local}: a page, its link's options, and whether its window is its own. */
"use strict";
globalThis.premiaState = (declared, session, lasting) => {
  const { owners, own, borrowed, fresh, pages, readOptions, defaultData, editions } = declared;
  const WINDOW = ["start", "end"];
  const load = (storage, key) => JSON.parse(storage.getItem(key)) ?? {};
  const only = (options, names) =>
    Object.fromEntries(Object.entries(options).filter(([name, value]) => value && names.includes(name)));
  const ownersOf = (name, path) => own[path]?.[name] ?? owners[name] ?? ["path"];
  const same = (a, b) => Object.keys({ ...a, ...b }).every((name) => a[name] === b[name]);
  const corrections = (data) => load(lasting, `reading-${data}`);

  /** A data set as "Compare with" names it: with this browser's corrections, if it has any. */
  function compared(entry) {
    const [data] = entry.split(";");
    const own = Object.entries(corrections(data)).map((pair) => pair.map(encodeURIComponent).join("="));
    return own.length ? [data, ...own].join(";") : entry;
  }

  /** The memory as one page sees it. An option is kept under the values of its owners. */
  function seenFrom(path) {
    const memory = load(session, "options");
    const key = (name) => JSON.stringify([name, ...ownersOf(name, path).map(get)]);
    const group = borrowed[path] ?? [];
    const get = (name) => {
      const local = WINDOW.includes(name) ? windows()[place()] : group.includes(name) && kept();
      if (name === "path") return path;
      // Every address that the app writes names its edition, since one that does not is an older link.
      return (local ? local[name] : memory[key(name)]) ?? (name === "edition" ? editions.newest : "");
    };
    const windows = () => (memory[`windows ${get("data")}`] ??= {});
    const place = () => `${path} ${get("series")}`;
    const lent = () => only(Object.fromEntries(group.map((name) => [name, memory[key(name)]])), group);
    const shelf = () => `kept ${path} ${key(group[0])}`;

    /** What the page keeps in place of what it would borrow. A blank lasts only until that changes. */
    function kept() {
      const { options = {}, declined } = memory[shelf()] ?? {};
      return declined && (Object.keys(options).length || same(declined, lent())) ? options : null;
    }

    function keep(changes) {
      const [date] = group;
      // Borrowed figures are of their own date, so they follow a new one only if it lies within that.
      const isMoved = date in changes && !changes[date]?.startsWith(lent()[date]);
      const options = only({ ...(kept() ?? (isMoved ? {} : lent())), ...changes }, group);
      memory[shelf()] = same(options, lent()) ? undefined : { options, declined: lent() };
    }

    const write = (options) => {
      const names = Object.keys(options).sort((a, b) => ownersOf(a, path).length - ownersOf(b, path).length);
      for (const name of names) if (!group.includes(name)) memory[key(name)] = options[name] || undefined;
      if (names.some((name) => group.includes(name))) keep(options);
    };
    return {
      get,
      write,
      /** With `local`, the window is this page's alone. */
      writeWindow(dates, local) {
        windows()[place()] = local ? only(dates, WINDOW) : undefined;
        if (!local) write({ start: dates.start, end: dates.end });
      },
      shareWindow: () => delete memory[`windows ${get("data")}`],
      view() {
        const all = Object.fromEntries(pages[path].map((name) => [name, get(name)]));
        all.data ||= defaultData;
        all.compare &&= all.compare.split(",").map(compared).join(",");
        return { path, options: only(all, pages[path]), local: Boolean(windows()[place()]) };
      },
      save: () => session.setItem("options", JSON.stringify(memory)),
    };
  }

  function applied(path, changes, local) {
    const seen = seenFrom(path);
    const { start, end, run, view: saved, ...others } = changes;
    if ("data" in changes) seen.write({ data: (others.data ||= defaultData) });
    seen.write({ ...("data" in changes && corrections(others.data)), ...others });
    if ("start" in changes || "end" in changes) {
      const dates = { ...seen.view().options, ...changes };
      const isOwn = local && Boolean(start || end);
      if (!isOwn) seen.shareWindow();
      seen.writeWindow(dates, isOwn);
    }
    const view = seen.view();
    return [{ ...view, options: { ...view.options, ...only({ run, view: saved }, ["run", "view"]) } }, seen];
  }

  function keepCorrections({ options }) {
    if (!/^[0-9a-f]{32}$/.test(options.data)) return; // only an upload's are worth keeping for good
    lasting.setItem(`reading-${options.data}`, JSON.stringify(only(options, readOptions)));
  }

  return {
    compared,

    /** A link, a reload, Back or Forward: the address holds, and the memory follows it. */
    arrive({ path, options, local }) {
      if (!session.getItem("options")) {
        // A visit that starts on a page with options of its own is still fresh on the others.
        const others = seenFrom("/");
        others.write(fresh);
        others.save();
      }
      const seen = seenFrom(path);
      options = { data: defaultData, ...options };
      seen.write({ data: options.data, series: options.series });
      seen.writeWindow(options, local);
      const meant = { edition: editions.first, ...options };
      seen.write(Object.fromEntries(pages[path].filter((n) => !WINDOW.includes(n)).map((n) => [n, meant[n]])));
      seen.save();
      if (!Object.keys(corrections(options.data)).length) keepCorrections({ options });
      return { path, options, local: Boolean(local) };
    },

    /** The view that `change` would give, with nothing remembered. */
    preview: (path, changes, local) => applied(path, changes, local)[0],

    /** Something that the user did, which may also lead to another page. */
    change(before, path, changes, local) {
      const names = Object.keys(changes);
      const isWithin = (...allowed) => path === before?.path && names.every((name) => allowed.includes(name));
      const run = isWithin("tab", "units", "view") && before.options.run;
      const saved = isWithin("tab", "units", "run") && before.options.view;
      const [view, seen] = applied(path, { run, view: saved, ...changes }, local);
      seen.save();
      if (names.some((name) => readOptions.includes(name))) keepCorrections(view);
      return view;
    },

    /** The options that belong to a view's data set, for a join of that set to take over. */
    ofData: ({ options }) => only(options, Object.keys(options).filter((n) => ownersOf(n).includes("data"))),
  };
};
