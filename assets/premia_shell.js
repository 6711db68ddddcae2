/* Menus, drawers, tooltips, sorting and the length of a tab. None of it changes the address. */
(() => {
  "use strict";
  const { CLICKS, make } = window.premia;
  const { body } = document;
  const SCREENS_A_TAB = 2.7;

  /* Menus and drawers */

  function closeMenus(except) {
    if (body.dataset.sliding === "menu") return; // there, the methods are a list
    for (const menu of document.querySelectorAll(".export[open], .methods[open]")) {
      if (menu !== except) menu.open = false;
    }
  }

  function slide(name) {
    const before = body.dataset.sliding;
    if (!name && !before) return;
    if (name) body.dataset.sliding = name;
    else delete body.dataset.sliding;
    const opener = document.querySelector(`[data-drawer="${name || before}"]`);
    opener?.setAttribute("aria-expanded", Boolean(name));
    document.querySelector(".methods").open = name === "menu";
    (name ? document.querySelector(`[data-slides="${name}"]`) : opener)?.focus({ preventScroll: true });
  }

  CLICKS.drawer = (button) => slide(button.dataset.drawer);
  document.addEventListener("click", ({ target }) => {
    if (target.closest?.("[data-slides] a")) slide("");
    const menu = target.closest?.(".share");
    const isChoice = target.closest?.("a, button"); // its words can be selected, with the menu left open
    if (menu && isChoice) menu.querySelector("summary").focus({ preventScroll: true });
    closeMenus(target.closest?.("summary")?.parentElement ?? (!isChoice && menu));
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape") return;
    if (target.getAttribute?.("aria-expanded") !== "true" && !target.dataset?.expanded) slide("");
    target.closest?.(".export, .methods")?.querySelector("summary").focus();
    closeMenus();
    hideTip();
  });
  // The page behind a drawer is out of reach, so the focus stays inside.
  document.addEventListener("focusin", ({ target }) => {
    const drawer = document.querySelector(`[data-slides="${body.dataset.sliding}"]`);
    if (drawer && !drawer.contains(target) && !target.closest("[data-portal]")) drawer.focus();
  });
  matchMedia("(min-width: 861px)").addEventListener("change", () => slide(""));

  /* Tooltips */

  const tip = make("div", { id: "tip", role: "tooltip", hidden: true });
  let described = null;

  function hideTip() {
    tip.hidden = true;
    described?.removeAttribute("aria-describedby");
    described = null;
  }

  function showTip(target) {
    const owner = target.closest("[data-tip]");
    hideTip();
    document.querySelector("main").append(tip);
    Object.assign(tip, { textContent: owner.dataset.tip, hidden: false });
    (described = target).setAttribute("aria-describedby", "tip");
    const [at, size] = [owner, tip].map((element) => element.getBoundingClientRect());
    const left = Math.max(8, Math.min(at.left, innerWidth - size.width - 8));
    const top = at.top > size.height + 8 ? at.top - size.height - 4 : at.bottom + 4;
    Object.assign(tip.style, { left: `${left}px`, top: `${Math.min(top, innerHeight - size.height)}px` });
  }

  let byKeyboard = false;
  document.addEventListener("keydown", ({ key, target }) => {
    byKeyboard = true;
    if (target.matches?.("input") && key !== "Tab") hideTip(); // typing, or choosing from a list
  });
  document.addEventListener("pointerdown", ({ target }) => {
    byKeyboard = false;
    if (!target.closest?.(".term, .key")) hideTip();
  });
  document.addEventListener("pointerover", ({ target }) => {
    if (target.matches?.(".control label, [data-tip]:not(.control)")) showTip(target);
    else if (described !== document.activeElement) hideTip();
  });
  document.addEventListener("focusin", ({ target }) => {
    const asks = target.matches("[data-tip]") || (byKeyboard && target.closest("[data-tip]"));
    if (asks) showTip(target);
  });
  document.addEventListener("focusout", hideTip);
  document.addEventListener("scroll", () => {
    const { top = -1 } = described?.getBoundingClientRect() ?? {};
    if (described === document.activeElement && top > 0 && top < innerHeight) showTip(described);
    else hideTip();
  }, true);

  CLICKS.skip = (_, event) => {
    event.preventDefault();
    document.querySelector("main").focus();
  };

  /* Tables */

  CLICKS.sort = (button) => {
    const heading = button.closest("th");
    const [rows] = heading.closest("table").tBodies;
    const rising = heading.getAttribute("aria-sort") === "descending";
    for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
    const compare = (...pair) => {
      const cells = pair.map((row) => row.cells[heading.cellIndex]);
      const [a, b] = cells.map((cell) => Number(cell.dataset.value));
      const order = cells[0].dataset.value ? a - b : cells[0].innerText.localeCompare(cells[1].innerText);
      return Number.isNaN(order) ? Number.isNaN(a) - Number.isNaN(b) : rising ? order : -order;
    };
    rows.append(...[...rows.rows].sort(compare));
  };
  CLICKS.row = (row) => String(getSelection()) || row.querySelector("a").click();

  /* Equations */

  // Dash typesets an equation when MathJax arrives, even if the user has left its tab by then.
  // MathJax cannot measure an element that is off the page, so those are taken out of the call.
  let mathJax, guarded;
  Object.defineProperty(window, "MathJax", {
    set(loaded) {
      mathJax = loaded;
    },
    get() {
      const typeset = mathJax?.typeset;
      if (typeset && typeset !== guarded) {
        mathJax.typeset = guarded = (elements) => typeset(elements.filter((each) => each?.isConnected));
      }
      return mathJax;
    },
  });

  /* A long wait counts its seconds. A job has a bar of its own. */

  let waitingSince = null;
  setInterval(() => {
    const { dataset: flags } = body;
    const isWaiting = (flags.busy || flags.uploading || document.querySelector(".waiting")) && !("stalled" in flags);
    waitingSince = isWaiting ? (waitingSince ?? Date.now()) : null;
    const seconds = isWaiting ? Math.floor((Date.now() - waitingSince) / 1000) : 0;
    if (seconds) flags.waited = `${flags.uploading ? "" : "Working…"} ${seconds} s`;
    else delete flags.waited;
  }, 100);

  /* Tabs */

  // The row of tabs may be waiting at the foot of the screen, far above its panel.
  document.addEventListener("click", ({ target }) => {
    if (!target.closest?.("[role=tab]")) return;
    const end = document.getElementById("top").getBoundingClientRect().bottom;
    if (end > 0 && end < innerHeight / 2) return;
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    window.scrollBy({ top: end + 12, behavior: calm ? "instant" : "smooth" });
  });

  /** Folds a long tab's last cards to their titles. */
  function shorten() {
    for (const list of document.querySelectorAll(".panel .cards:not([data-shortened])")) {
      const panel = list.closest("[role=tabpanel]");
      if (!list.offsetHeight) continue;
      list.dataset.shortened = "";
      for (const card of [...list.children].slice(1).reverse()) {
        if (panel.offsetHeight <= SCREENS_A_TAB * innerHeight) break;
        card.dataset.folded = "";
      }
    }
  }

  CLICKS.unfold = (button) => {
    const card = button.closest(".card");
    delete card.dataset.folded;
    card.querySelector(".actions a").focus({ preventScroll: true });
  };
  let planned = 0;
  new MutationObserver(() => {
    planned ||= requestAnimationFrame(() => {
      planned = 0;
      shorten();
      if (described?.isConnected === false) hideTip();
      // As a :has() rule on the body, this would double the time spent on styles.
      body.toggleAttribute("data-stalled", Boolean(document.querySelector(".missing, .outage")));
    });
  }).observe(body, { childList: true, subtree: true, attributeFilter: ["hidden"] });
})();
