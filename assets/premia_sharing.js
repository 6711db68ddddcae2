/* Sharing: the address that links name, the clipboard, and this browser's named views. */
(() => {
  "use strict";
  const app = window.premia;
  const { CLICKS, change, make, pause, post, setProps, toast, whenDrawn } = app;
  const { dataset: flags } = document.body;
  const receipts = () => JSON.parse(localStorage.getItem("my-views")) ?? [];
  const receiptOf = (id) => receipts().find((each) => each.id === id);
  const origin = () => app.facts.origin || location.origin;
  const isLocal = () => /^(127(\.\d+){3}|0\.0\.0\.0|\[::1?\]|(.+\.)?localhost)$/.test(new URL(origin()).hostname);

  document.addEventListener("click", ({ target }) => {
    const menu = target.closest?.(".share");
    if (!menu) return;
    menu.dataset.reach = isLocal() ? "local" : "shared";
    menu.querySelector(".origin").textContent = origin() + app.facts.prefix;
  });

  /* Copying */

  /** Plain HTTP has no clipboard API, but the older command still copies a selection there. */
  function copySelection(text) {
    const [before, box] = [document.activeElement, make("textarea", { value: text, readOnly: true, className: "copying" })];
    document.body.append(box);
    box.select();
    const isCopied = document.execCommand("copy");
    box.remove();
    before?.focus({ preventScroll: true });
    return isCopied;
  }

  async function copy(text, said) {
    const isCopied = await (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(() => true, () => copySelection(text));
    if (isCopied) toast(isLocal() ? `${said} It opens only on this computer.` : said);
    else prompt("Copy this:", text);
  }

  CLICKS.copy = async (clicked) => {
    const button = await whenDrawn(clicked, clicked.dataset.copy ? ".result [data-copy]" : ".copy");
    if (!button) return;
    const text = `${button.dataset.copy} ${origin()}${location.pathname}${app.stamp.link}`.trim();
    await copy(text, button.dataset.copy ? "Text copied, with its link." : "Link copied, with the data and every setting pinned.");
  };
  CLICKS.short = (button) => copy(origin() + button.dataset.short, "Short link copied.");

  /* Saving a view */

  const dialog = () => document.getElementById("save-view");

  /** With `quietly`, the list on the Data page is not drawn again under the user's hands. */
  function keep(id, receipt, quietly = false) {
    const data = [...(receipt ? [receipt] : []), ...receipts().filter((each) => each.id !== id)];
    localStorage.setItem("my-views", JSON.stringify(data));
    if (!quietly) setProps("my-views", { data });
  }

  /** A new version keeps its view's name and listing, so those fields go. */
  function fitForm({ elements: { target, name } }) {
    name.disabled = Boolean(target.value);
    for (const each of dialog().querySelectorAll(".if-new")) each.hidden = name.disabled;
  }

  CLICKS["save-view"] = async (clicked) => {
    await whenDrawn(clicked, "[data-save-view]");
    if (flags.stale) return toast("There is no result to save until the marked field is mended.");
    const form = dialog().querySelector("form");
    const { target, follows } = form.elements;
    const chosen = target.value; // what was typed before a Cancel is still there
    const versions = receipts().map(({ id, name }) => new Option(`A new version of “${name}”`, id, false, id === chosen));
    target.replaceChildren(new Option("A new view", ""), ...versions);
    target.closest("label").hidden = !versions.length;
    follows[1].disabled = !app.stamp.canFollow;
    if (!app.stamp.canFollow) follows.value = "";
    form.querySelector("[role=alert]").textContent = "";
    fitForm(form);
    dialog().showModal();
  };
  CLICKS["close-dialog"] = () => dialog().close();
  document.addEventListener("close", () => document.querySelector(".share summary")?.focus({ preventScroll: true }), true);

  document.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!dialog().contains(form)) return;
    event.preventDefault();
    const { target, ...fields } = Object.fromEntries(new FormData(form));
    const { id = "", key = "" } = receiptOf(target) ?? {};
    form.elements.save.disabled = true;
    const { error, view, ...receipt } = await post("/views/save", { ...fields, id, key, path: app.view.path, query: app.stamp.link });
    form.elements.save.disabled = false;
    if (error) return (form.querySelector("[role=alert]").textContent = error);
    keep(receipt.id, receipt);
    form.reset();
    dialog().close();
    if (!view) return location.assign(`${app.facts.prefix}/v/${receipt.id}`);
    change({ view });
    window.scrollTo(0, 0);
    toast("View saved.");
  });

  /* The list of views */

  app.showViews = async () => {
    const list = () => document.querySelector("#saved-views .card")?.parentElement;
    while (app.view.path === "/data" && (flags.busy || !list())) await pause(50);
    list()?.focus();
    list()?.scrollIntoView();
  };

  CLICKS["delete-view"] = async (button) => {
    const receipt = receiptOf(button.dataset.deleteView);
    if (!confirm(`Delete “${receipt.name}” and all its versions? Links to it will stop working.`)) return;
    const { error } = await post("/views/delete", receipt);
    error ? toast(error) : keep(receipt.id, null);
  };

  document.addEventListener("change", async ({ target }) => {
    if (dialog().contains(target)) return fitForm(target.form);
    if (!target.closest("#saved-views")) return;
    const { "name-of-view": renamed, "list-view": listed } = JSON.parse(target.id);
    const [receipt, isListed] = [receiptOf(renamed ?? listed), target.checked];
    const asked = renamed ? { name: target.value } : { listed: isListed ? "1" : "" };
    const { error, name } = await post(renamed ? "/views/rename" : "/views/list", { ...receipt, ...asked });
    if (error) {
      setProps(JSON.parse(target.id), renamed ? { value: receipt.name } : { checked: !isListed });
      return toast(error);
    }
    if (renamed) keep(renamed, { ...receipt, name }, true);
    toast(renamed ? "View renamed." : isListed ? "Everyone on this server can now find it." : "It is no longer listed.");
  });

})();
