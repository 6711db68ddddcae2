/* Joins the state model to the address, the controls and the server's results. */
(() => {
  "use strict";
  const clientside = (window.dash_clientside ??= {});
  const setProps = (id, props) => clientside.set_props(id, props);
  const { dataset: flags } = document.body;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
  const make = (tag, props) => Object.assign(document.createElement(tag), props);
  const element = (type, props) => ({ namespace: "dash_html_components", type, props });
  const toast = (children) => setProps("toast", { children: element("Span", { children, key: `${Date.now()}` }) });
  const queryOf = (options) => `?${new URLSearchParams(options)}`.replace(/%40/g, "@").replace(/%2C/g, ",");
  const optionsOf = (search) => Object.fromEntries([...new URLSearchParams(search)].filter(([, value]) => value));

  let facts, state; // what the server declares, and the state model made from that
  let view = null; // what the user asks for
  let page = {}; // the page on screen: its path, and whether it has been built
  let [serial, epoch] = [0, 0]; // count the changes, and the times that all must be drawn anew
  let answered = { link: "" }; // the server's last stamp, whose link spells out every default

  /* From the view to the address and the server */

  const addressOf = ({ path, options }) => facts.prefix + path + queryOf(options);
  const pathOf = ({ pathname }) => pathname.slice(facts.prefix.length).replace(/(.)\/$/, "$1") || "/";
  const rerouted = new PopStateEvent("popstate");

  function show(next) {
    const moved = Object.keys({ ...view?.options, ...next.options }).filter((n) => view?.options[n] !== next.options[n]);
    const inTab = flags.busy !== "all" && moved.length && moved.every((name) => ["tab", "run", "view"].includes(name));
    [view, flags.busy] = [next, inTab ? "panel" : "all"];
    serial += 1;
    app.dropRedraw();
    refreshLinks();
    if (view.path !== page.path) {
      page = { path: view.path, serial, shown: {}, wanted: {} };
      window.dispatchEvent(rerouted);
    } else if (page.built) setProps("view", { data: { ...view, serial, epoch } });
  }

  /** The one way in which anything that the user does changes the view. */
  function change(changes, { path = view.path, local = false, unasked = false } = {}) {
    const [before, next] = [view, state.change(view, path, changes, local)];
    const record = unasked ? "replaceState" : "pushState"; // Back would else return to the same step
    if (addressOf(next) !== location.pathname + location.search) history[record](next, "", addressOf(next));
    show(next);
    setProps("upload-message", { children: null });
    if (path !== before?.path) return window.scrollTo(0, 0);
    const dropped = Object.keys(before.options).filter((name) => !(name in changes || name in next.options));
    const titles = dropped.flatMap((name) => facts.titles[path][name] ?? []).join(", ");
    if (local && (changes.start || changes.end)) toast("This window is for this page only. Type in From or To to share it.");
    else if (titles && "date" in changes) toast(`Not used here, since they were typed for another date: ${titles}.`);
    else if (titles) toast(`Set aside until you return to the earlier choice: ${titles}.`);
  }

  function redraw() {
    epoch += 1;
    if (view) show(view);
  }

  /** Opens an address as a link would, with nothing taken along from the memory. */
  function follow(address) {
    const url = new URL(facts.prefix + address, location.href);
    const next = state.arrive({ path: pathOf(url), options: optionsOf(url.search) });
    history.pushState(next, "", addressOf(next));
    show(next);
  }

  // Dash's router would rebuild the controls at every step. It hears only of a change of page.
  window.addEventListener("popstate", (event) => {
    if (event === rerouted || !state) return;
    event.stopImmediatePropagation();
    const next = history.state ?? { path: pathOf(location), options: optionsOf(location.search) };
    show(facts.pages[next.path] ? state.arrive(next) : next);
  });

  /* Links: each takes along what the user has set, and then its own query */

  function target(anchor) {
    const url = new URL(anchor.dataset.nav, location.href);
    const [changes, local] = [optionsOf(url.search), Boolean(anchor.closest(".result"))];
    const { start = "", end = "" } = view?.options ?? {};
    return [local && view.local && !changes.data ? { start, end, ...changes } : changes, { path: pathOf(url), local }];
  }

  function refreshLinks(anchors = all("a[data-nav]")) {
    for (const anchor of anchors) {
      const [changes, { path, local }] = target(anchor);
      anchor.href = addressOf(state.preview(path, changes, local));
      const data = view?.options.data;
      const isChosen = changes.data ? [data, data?.replace(/@[\d-]+$/, "")].includes(changes.data) : "menu" in anchor.dataset;
      anchor.setAttribute("aria-current", path === view?.path && isChosen && (changes.data ? "true" : "page"));
    }
  }

  for (const type of ["pointerover", "focusin"]) {
    document.addEventListener(type, ({ target }) => state && target.matches?.("a[data-nav]") && refreshLinks([target]));
  }

  /* Controls. They last as long as the page; the server only changes their properties. */

  let draft = null; // the text box, or the list, whose change is not yet in the view

  function commit(control) {
    draft = null;
    const [{ option }, value] = [JSON.parse(control.id), control.value.trim()];
    delete page.shown[control.id]?.value;
    if (option) return value !== (view.options[option] ?? "") && change({ [option]: value });
    // The list on a column's header takes one role from that column, and gives it another.
    const assigned = (name, to) => (name === "none" ? {} : { [`${name}_column`]: to, [`${name}_unit`]: "" });
    change({ ...assigned(control.dataset.role, "none"), ...assigned(value, control.dataset.column) });
  }

  let stepping = false; // through a closed list with the keys, which reports each choice that they pass
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target === draft) commit(target);
    stepping = !["Enter", " ", "Tab"].includes(key);
    setTimeout(() => (stepping = false));
  });
  document.addEventListener("input", ({ target }) => {
    if (!target.matches("[id^='{\"option\"']")) return;
    draft = target;
    if (target.matches("select")) stepping ? toast("Press Enter to apply that choice.") : commit(target);
  });
  document.addEventListener("focusout", ({ target }) => target === draft && commit(target));

  /** Gives each control the properties that the server last sent, and the user's own uploads. */
  function syncControls() {
    for (const [id, wanted] of Object.entries(page.wanted)) {
      const { field, option } = JSON.parse(id);
      const props = option && "value" in wanted ? { ...wanted, value: view.options[option] ?? "" } : { ...wanted };
      if (["data", "compare"].includes(field)) props.data = [...wanted.data, ...app.ownUploads(wanted.data, field)];
      if (id === draft?.id) delete props.value;
      const shown = (page.shown[id] ??= {});
      const changed = Object.entries(props).filter(([name, value]) => JSON.stringify(shown[name]) !== JSON.stringify(value));
      Object.assign(shown, props);
      if (changed.length) setProps(JSON.parse(id), Object.fromEntries(changed));
    }
  }

  /* The focus, where a redraw has replaced the control that had it */

  let focused = null;
  document.addEventListener("focusin", ({ target }) => (focused = target));

  function restoreFocus() {
    if (page.opensTab) document.querySelector("[role=tabpanel] .section:not([hidden]) input")?.focus();
    page.opensTab = false;
    if (focused?.isConnected !== false || document.activeElement !== document.body) return;
    const name = (each) => each.id || each.dataset.set || each.ariaLabel || each.textContent;
    all(`main ${focused.tagName}`).find((each) => name(each) === name(focused))?.focus({ preventScroll: true });
  }

  /** Opens the tab or the fold of a control that has newly gone wrong, and brings its message into sight. */
  function guide(fault) {
    if (fault?.message === page.fault) return;
    const { control, place, message } = fault ?? {};
    const wrapper = document.getElementById(JSON.stringify({ control, place }));
    if (fault && place !== "bar" && place !== view.options.tab) return change({ tab: place }, { unasked: true });
    page.fault = message;
    wrapper?.closest("details")?.toggleAttribute("open", true);
    if (fault) setTimeout(() => document.getElementById(JSON.stringify({ message: place }))?.scrollIntoView({ block: "nearest" }), 100);
  }

  /* Clicks */

  /** What was clicked, or what has taken its place, once the results are those of the controls. */
  async function whenDrawn(control, selector) {
    const [place, inResult] = [all(selector).indexOf(control), control.closest(".result")];
    while (flags.busy || (inResult && document.querySelector(".waiting"))) await pause(25);
    const found = !(inResult && flags.stale) && (control.isConnected ? control : all(selector)[place]);
    return found || toast("There is no result to take until the marked field is mended.");
  }

  /** A plain link would save a refusal as a file, or fail without a word. */
  async function download(clicked, event) {
    event.preventDefault();
    const anchor = await whenDrawn(clicked, "main a[download]");
    if (!anchor) return;
    if ("pinned" in anchor.dataset) anchor.search = answered.link;
    const reply = await fetch(anchor.href).catch(() => null);
    if (!reply?.ok) return toast(await app.reasonOf(reply));
    const href = URL.createObjectURL(await reply.blob());
    make("a", { href, download: reply.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1] }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  const CLICKS = {
    nav(anchor, event) {
      if (!state || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
      event.preventDefault();
      change(...target(anchor));
      if ("views" in anchor.dataset) app.showViews();
    },
    set(button) {
      const changes = JSON.parse(button.dataset.set);
      page.opensTab = "tab" in changes;
      setProps("job-outcome", { data: null });
      Object.keys(changes).length ? change(changes, { local: true }) : redraw();
    },
  };
  document.addEventListener("click", (event) => {
    const file = event.target.closest?.("main a[download]");
    if (file) return download(file, event);
    for (const [name, act] of Object.entries(CLICKS)) {
      const clicked = event.target.closest?.(`[data-${name}]`);
      if (clicked) return act(clicked, event);
    }
  });

  /* Dash's callbacks */

  clientside.premia = {
    started(declared) {
      facts = declared;
      state = window.premiaState(facts, sessionStorage, localStorage);
      page = { path: pathOf(location), serial, shown: {}, wanted: {} };
      app.recoverUploads();
      app.resumeUpdate();
    },

    opened({ path, options, props }) {
      if (page.path !== path || page.built) return clientside.no_update;
      show(serial === page.serial ? state.arrive({ path, options, local: history.state?.local }) : view);
      Object.assign(page, { built: true, wanted: props, shown: structuredClone(props) });
      history.replaceState(view, "");
      syncControls();
      return { ...view, serial, epoch };
    },

    picked() {
      for (const { id, value } of clientside.callback_context.inputs_list[0]) {
        const shown = page.built && page.shown[JSON.stringify(id, ["field", "place"])];
        if (!shown || String(shown.value ?? "") === String(value ?? "")) continue;
        shown.value = value;
        // A section's controls show at once, before its results come.
        const section = id.field === "tab" && page.shown[JSON.stringify({ section: value })];
        if (section) setProps({ section: value }, Object.assign(section, { hidden: false }));
        change({ [id.field]: String(value ?? "") });
      }
    },

    drawn(stamp, props) {
      if (!page.built || stamp?.path !== page.path) return;
      for (const [id, each] of Object.entries(props)) page.wanted[id] = { ...page.wanted[id], ...each };
      if (stamp.serial !== serial) return;
      answered = stamp;
      syncControls();
      refreshLinks();
      stamp.stale ? (flags.stale = stamp.stale) : delete flags.stale;
      requestAnimationFrame(() => {
        if (stamp.serial === serial) delete flags.busy;
        restoreFocus();
      });
      app.runJob(stamp.order);
      guide(stamp.fault);
    },
  };

  // For the scripts that load after this one, which add to it.
  const app = (window.premia = {
    get view() { return view; },
    get facts() { return facts; },
    get state() { return state; },
    get serial() { return serial; },
    get stamp() { return answered; },
    CLICKS, all, change, element, follow, make, pause, redraw, setProps, syncControls, toast, whenDrawn,
  });
})();
