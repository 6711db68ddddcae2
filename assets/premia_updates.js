/* Updates from the publishers. The server does the work; this asks for it and shows its progress. */
(() => {
  "use strict";
  const app = window.premia;
  const { CLICKS, change, make, pause, toast } = app;
  const { dataset: flags } = document.body;
  const POLL = 600; // milliseconds

  /* What this tab has asked for: the sets, the one to open, and the data that it may replace. It outlasts a reload. */

  const asked = () => JSON.parse(sessionStorage.getItem("update"));
  const remember = (order) => sessionStorage.setItem("update", JSON.stringify(order));
  const isDefaultData = () => app.view?.options.data?.split("@")[0] === app.facts.defaultData;

  /* The box in the corner, which shows the progress and then any failure */

  const box = make("div", { id: "update", className: "card", hidden: true });
  const button = (textContent, onclick) => make("button", { className: "quiet", textContent, onclick });
  const [step, bar] = [make("span"), make("progress", { ariaLabel: "Progress of the update" })];
  const cancel = button("Cancel", async () => {
    remember({ ...asked(), isCancelled: true });
    const { error } = await app.post("/updates/cancel", {});
    if (error) toast(error);
  });

  function showBox(role, ...children) {
    document.querySelector("main").append(box);
    box.replaceChildren(...children);
    Object.assign(box, { role, hidden: !role });
    document.body.toggleAttribute("data-updating", Boolean(role));
  }

  async function showSets() {
    if (box.role === "alert") showBox(null);
    if (app.view?.path !== "/data") change({}, { path: "/data" });
    while (app.view.path === "/data" && !document.getElementById("published")) await pause(50);
    const fold = document.getElementById("published");
    fold?.toggleAttribute("open", true);
    fold?.querySelector("summary").focus();
  }

  const showFailure = (textContent) =>
    showBox("alert", make("p", { textContent }), button("See what failed", showSets), button("Close", () => showBox(null)));

  /* Following an update */

  /** Opens the set that was asked for once it is stored, unless the user has chosen other data since. */
  function openNew(order, newest) {
    const found = newest[order.opens];
    if (!found || found.data === order.seen || !app.view?.options.data) return;
    const { data } = app.view.options;
    const isWaiting = order.from ? data === order.from : isDefaultData();
    remember({ ...order, seen: found.data, isNew: true, from: isWaiting ? found.data : order.from });
    toast(isWaiting ? `Opened ${found.title}.` : `${found.title} is now in the list of data.`);
    if (isWaiting && data !== found.data) change({ data: found.data });
  }

  let isFollowing = false;

  async function follow() {
    if (isFollowing || !asked()) return;
    isFollowing = true;
    let status;
    for (let order; (order = asked()); await pause(POLL)) {
      const reply = await fetch(`${app.facts.prefix}/updates?names=${order.names}`).catch(() => null);
      status = reply?.ok ? await reply.json().catch(() => null) : null;
      if (!status || asked()?.at !== order.at) continue;
      if (!asked().isCancelled) openNew(asked(), status.newest ?? {});
      if (!status.running) break;
      if (box.role !== "status") showBox("status", step, bar, ...(status.mayCancel ? [cancel] : []));
      const words = asked().isCancelled ? "Cancelling…" : status.running.step || "Starting…";
      if (step.textContent !== words) step.textContent = words;
      bar.value = status.running.fraction;
    }
    const order = asked();
    isFollowing = false;
    sessionStorage.removeItem("update");
    showBox(null);
    if (!order) return;
    if (order.isCancelled) toast("The update was cancelled.");
    else if (status.failure || status.error) showFailure(status.failure || status.error);
    else if (order.opens && !status.newest[order.opens]) toast("That set was not fetched. Try again later.");
    else if (!order.isNew) toast("The published data is up to date.");
    app.redraw();
  }

  async function start(route, fields, order) {
    const { error } = await app.post(route, fields);
    if (error) toast(error);
    else if (order) remember({ names: "", opens: app.facts.currentData, at: Date.now(), ...order });
    follow();
    if (error || "daily" in fields) app.redraw();
    return !error;
  }

  async function decide(daily) {
    if (daily === "off" && asked() && !asked().names) remember({ ...asked(), isCancelled: true });
    const isDone = await start("/updates/daily", { daily }, daily === "on" && {});
    if (isDone && daily === "off") toast("Premia will not check for newer data. The Data page has the switch.");
  }

  /* Files that the user has downloaded by hand */

  async function adopt(files) {
    if (!files.length) return;
    flags.uploading = `Checking ${files.length > 1 ? `${files.length} files` : files[0].name}…`;
    const error = app.oversized(files);
    const result = error ? { error } : await app.post("/updates/files", {}, files);
    delete flags.uploading;
    app.reportAdopted(result);
    window.scrollTo(0, 0);
  }

  Object.assign(CLICKS, {
    daily: (clicked) => decide(clicked.dataset.daily),
    fetch({ dataset: { fetch: names, stored, then: opens } }) {
      const { data } = app.view.options;
      if (stored && stored !== data) return change({ data: stored });
      // A button that says what to open `then`, if anything, replaces no data but the default.
      start("/updates/start", { names }, opens === undefined ? { names, opens: names, from: data, seen: data } : { names, opens });
    },
    sets: showSets,
    newer: (clicked) => change(JSON.parse(clicked.dataset.newer)),
    adopt: () => make("input", { type: "file", multiple: true, onchange: ({ target }) => adopt([...target.files]) }).click(),
  });
  document.addEventListener("change", ({ target }) => target.id === "daily" && decide(target.checked ? "on" : "off"));

  Object.assign(app, { isDefaultData, resumeUpdate: follow });
})();
