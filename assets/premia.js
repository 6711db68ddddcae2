/* The address is the state: controls write to it, and the server draws what it says. */
(() => {
  "use strict";
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const setProps = (id, props) => clientside.set_props(id, props);
  const unique = () => `${Date.now()}-${Math.random()}`;
  const COSMETIC = ["tab", "units"]; // options that change no number
  const QUOTING = ["basis", "years"]; // they suit any data
  // An option that goes back to its default with another.
  const DEPENDENT = { predictor: "sign", prior: "scale", benchmark: "today_benchmark" };

  let facts = {}; // limits and names that the server declares
  let view = null; // what the controls ask for
  let link = ""; // that, with every default spelled out
  let job = null; // the key of the job that is running
  let outage = false; // whether a call has failed since, which may have been its poll
  let reveal = false; // whether a button has opened a tab, which may be out of sight
  let refocus = null; // the control to return to once the page is rebuilt
  let held = null; // a tab's controls, and their height on screen, to keep while results change
  const left = {}; // by page: its data and remembered options, as the user left them

  const queryOf = (options) => {
    const text = new URLSearchParams(options).toString().replace(/%40/g, "@").replace(/%2C/g, ",");
    return text && `?${text}`;
  };
  const only = (options, names) =>
    Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name)));
  const sameOptions = (a, b) =>
    JSON.stringify(Object.entries(a).sort()) === JSON.stringify(Object.entries(b).sort());
  const pinned = () => (document.body.dataset.busy ? location.search : link);
  const carried = () => queryOf(view ? only(view.options, facts.carried) : {});

  /** How this browser last corrected the reading of that data. */
  const corrections = (data) => JSON.parse(localStorage.getItem(`reading-${data}`)) ?? {};

  function remember({ path, options }) {
    const [data, reading] = [options.data ?? "", only(options, facts.reading)];
    left[path] = { data, options: only(options, facts.remembered[path] ?? []) };
    if (!/^[0-9a-f]{32}$/.test(data)) return; // uploads only: a bundled set reads right
    if (Object.keys(reading).length) localStorage.setItem(`reading-${data}`, JSON.stringify(reading));
    else if (view?.options.data === data) localStorage.removeItem(`reading-${data}`);
  }

  // A rebuilt page can announce a store's old value again.
  const announced = new Set();
  const isNew = (token) => token && !announced.has(token) && announced.add(token);

  const element = (type, props) => ({ namespace: "dash_html_components", type, props });
  const toast = (children) =>
    setProps("toast", { children: element("Span", { children, key: unique() }) });

  const make = (tag, props) => Object.assign(document.createElement(tag), props);

  /** Why a call failed. Plain text is our own message; anything else is a proxy's. */
  async function reasonOf(reply) {
    if (reply?.headers.get("Content-Type")?.startsWith("text/plain")) return reply.clone().text();
    if (reply?.status === 413) return "The upload is too large for the server.";
    return "The server cannot be reached.";
  }

  function complain(place, children) {
    if (!document.getElementById(place)) return toast(children);
    setProps(place, { children: element("Div", { children, className: "notice notice-error" }) });
  }

  function showProgress(bar, value, children) {
    if (!document.getElementById(`${bar}-status`)) return;
    setProps(bar, { value });
    setProps(`${bar}-status`, { children });
  }

  /* Navigation */

  function navigate(address) {
    history.pushState(null, "", address);
    window.dispatchEvent(new PopStateEvent("popstate"));
  }

  // The router acts only on an address other than the last that it saw, and it sees none that a
  // control writes. `visit` makes it act on that one too.
  let routed = location.pathname + location.search;
  window.addEventListener("popstate", () => {
    const address = location.pathname + location.search;
    document.body.dataset.busy = "all";
    if (address === routed) setProps("visit", { data: unique() });
    routed = address;
  });

  /** Applies changes to the address. Returns the new view, unless the page is to be rebuilt. */
  function change(changes, effect) {
    const names = Object.keys(changes);
    const cosmetic = names.every((name) => COSMETIC.includes(name));
    // Other data has other columns and dates.
    const kept = names.includes("data")
      ? { ...only(view.options, [...COSMETIC, ...QUOTING]), ...corrections(changes.data) }
      : { ...view.options };
    if (!cosmetic) delete kept.run;
    for (const name of names) delete kept[DEPENDENT[name]];
    // Real and nominal returns are pinned to no benchmark, which was not the user's choice.
    if (changes.returns && kept.benchmark === "none" && ["real", "nominal"].includes(kept.returns)) {
      delete kept.benchmark;
    }
    const options = Object.fromEntries(
      Object.entries({ ...kept, ...changes }).filter(([, value]) => value),
    );
    const address = location.pathname + queryOf(options);
    if (effect === "rebuild") {
      refocus = document.activeElement?.id;
      navigate(address);
      return null;
    }
    if (!sameOptions(options, view.options)) history.pushState(null, "", address);
    const partial = names.every((name) => ["tab", "run"].includes(name));
    document.body.dataset.busy = partial && document.body.dataset.busy !== "all" ? "panel" : "all";
    view = { path: view.path, options };
    return view;
  }

  /* Actions on a click */

  async function copyLink(button) {
    const statement = button.dataset.copy;
    const address = `${statement} ${location.origin}${location.pathname}${pinned()}`.trim();
    try {
      await navigator.clipboard.writeText(address);
      toast(statement ? "Text copied, with its link." : "Link copied. It pins the data and every setting.");
    } catch {
      window.prompt("Copy this:", address); // plain HTTP has no clipboard
    }
  }

  /** A plain link would save a refusal as a file, or fail without a word. */
  async function download(anchor, event) {
    event.preventDefault();
    const reply = await fetch(anchor.href).catch(() => null);
    if (!reply?.ok) return toast(await reasonOf(reply));
    const href = URL.createObjectURL(await reply.blob());
    const [, name] = reply.headers.get("Content-Disposition").match(/filename="?([^";]+)/);
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  function press(button) {
    const changes = JSON.parse(button.dataset.set);
    const next = change(changes, button.dataset.effect);
    reveal = "tab" in changes;
    setProps("job-outcome", { data: null });
    if (next) setProps("view", { data: next });
  }

  function follow(anchor, event) {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    const own = queryOf(corrections(anchor.dataset.corrected)).replace("?", "&");
    navigate(anchor.href + own);
    window.scrollTo(0, 0);
  }

  function skip(_, event) {
    event.preventDefault();
    document.querySelector("main").focus();
  }

  function sort(button) {
    const heading = button.closest("th");
    const [body] = heading.closest("table").tBodies;
    const rising = heading.getAttribute("aria-sort") === "descending";
    for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
    const compare = (...rows) => {
      const cells = rows.map((row) => row.cells[heading.cellIndex]);
      const [a, b] = cells.map((cell) => Number(cell.dataset.value));
      const order = cells[0].dataset.value ? a - b : cells[0].innerText.localeCompare(cells[1].innerText);
      return Number.isNaN(order) ? Number.isNaN(a) - Number.isNaN(b) : rising ? order : -order;
    };
    body.append(...[...body.rows].sort(compare));
  }

  const CLICKS = { nav: follow, skip, sort, set: press, copy: copyLink };
  document.addEventListener("click", (event) => {
    const file = event.target.closest?.('a[download]:not([href^="blob:"], [href^="data:"])');
    if (file) return download(file, event);
    for (const [name, act] of Object.entries(CLICKS)) {
      const target = event.target.closest?.(`[data-${name}]`);
      if (target) return act(target, event);
    }
  });

  // Such a link takes along the data and the window as they are when it is reached.
  for (const type of ["pointerover", "focusin", "click"]) {
    const update = (event) => {
      const anchor = event.target.closest?.("a[data-follow], a[data-pinned]");
      if (anchor) anchor.search = "pinned" in anchor.dataset ? pinned() : carried();
    };
    document.addEventListener(type, update, true);
  }

  /* A market's row or dot opens it. */
  document.addEventListener("click", ({ target }) => {
    if (target.closest?.("a") || String(getSelection())) return;
    target.closest?.("tr[data-row]")?.querySelector("a").click();
  });

  /* Dash says nothing when a call fails, which would leave the page waiting for ever. */
  function showOutage(message) {
    outage = true;
    if (document.querySelector(".outage")) return;
    const banner = make("div", { className: "notice notice-error outage", role: "alert" });
    const reload = make("button", { textContent: "Try again", onclick: () => location.reload() });
    banner.append(message, " ", reload);
    document.body.append(banner);
  }

  let leaving = false; // which fails every call under way
  window.addEventListener("beforeunload", () => (leaving = true));
  window.addEventListener("pageshow", () => (leaving = false));
  const send = window.fetch.bind(window);
  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return send(address, options);
    try {
      const reply = await send(address, options);
      if (!reply.ok) showOutage(await reasonOf(reply));
      return reply;
    } catch (error) {
      if (!leaving) showOutage(await reasonOf(null));
      throw error;
    }
  };

  /* Callbacks */

  clientside.premia = {
    fieldChanged() {
      const { triggered, triggered_id: id, inputs_list: inputs } = clientside.callback_context;
      if (triggered.length !== 1 || !id || !view) return clientside.no_update;
      const value = String(triggered[0].value ?? "").trim();
      if (value === (view.options[id.field] ?? "")) return clientside.no_update;
      const next = change({ [id.field]: value }, id.effect);
      const control = id.field !== "tab" && document.activeElement.closest("[role=tabpanel] .fields");
      held = control ? { control, top: control.getBoundingClientRect().top } : null;
      for (const twin of inputs[0]) {
        // A tab opens on its first section.
        const follows = id.field === "tab" ? twin.id.place === `within-${value}` : twin.id.place !== id.place;
        if (twin.id.field === id.field && follows) setProps(twin.id, { value });
      }
      return next ?? clientside.no_update;
    },

    viewChanged(asked, addresses, declared) {
      facts = declared;
      remember(asked);
      view = asked;
      const back = (path) => {
        const { data, options } = left[path.slice(path.lastIndexOf("/"))] ?? {};
        return data === (view.options.data ?? "") ? options : {};
      };
      const paths = addresses.map((address) => address.split("?")[0]);
      const current = paths.map((path) => (path === location.pathname ? "page" : "false"));
      return [paths.map((path) => path + queryOf({ ...only(view.options, facts.carried), ...back(path) })), current];
    },

    sectionChosen({ options }, hidden) {
      const keys = clientside.callback_context.outputs_list.map(({ id }) => id.section);
      return keys.includes(options.tab) ? keys.map((key) => key !== options.tab) : hidden;
    },

    drawn(stamp) {
      if (!stamp || !sameOptions(stamp.options, view.options)) return;
      delete document.body.dataset.busy;
      if (!document.querySelector(".waiting, [data-downloading]")) {
        document.querySelector(".outage")?.remove();
      }
      link = stamp.link;
      if (refocus) document.getElementById(refocus)?.focus({ preventScroll: !refocus.startsWith("role-") });
      if (reveal) document.querySelector("[role=tabpanel] input")?.focus();
      if (held?.control.isConnected) {
        const { control, top } = held;
        requestAnimationFrame(() => window.scrollBy(0, control.getBoundingClientRect().top - top));
      }
      [refocus, reveal, held] = [null, false, null];
      const wanted = stamp.order?.key ?? null;
      if (wanted === job && !(wanted && outage)) return;
      [job, outage] = [wanted, false];
      if (wanted) setProps("job-order", { data: { ...stamp.order, attempt: unique() } });
      else setProps("job-stop", { data: unique() });
    },

    progressed(standing) {
      if (!standing) return;
      const bar = String(clientside.callback_context.triggered_id).replace("-progress", "");
      // Dash drops a cancel that comes before the job's first answer.
      const wanted = bar === "job" ? job : "downloading" in document.body.dataset;
      if (!wanted) return setProps(`${bar}-stop`, { data: unique() });
      const { place, percent } = standing;
      const queued = place > 1 ? `Queued: number ${place} in line` : "Queued: next in line";
      showProgress(bar, percent, place ? queued : percent ? `${percent}%` : "Starting…");
    },

    jobEnded(result) {
      if (!job || (result.key ?? job) !== job) return;
      setProps("job-outcome", { data: { ...result, key: job, attempt: unique() } });
      job = null;
    },

    rebuild(cause) {
      if (isNew(cause)) window.dispatchEvent(new PopStateEvent("popstate"));
    },
  };

  // For the scripts that load after this one.
  window.premia = {
    get view() { return view; },
    get facts() { return facts; },
    CLICKS, change, complain, isNew, make, navigate, only, queryOf, reasonOf, setProps, showProgress, toast, unique,
  };
})();
