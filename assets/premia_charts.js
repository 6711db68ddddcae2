/* What a chart does under the pointer, and its images. */
(() => {
  "use strict";
  const { CLICKS, change } = window.premia;
  const ROOM_FOR_NAMES = 330; // pixels that must remain for the lines

  function saveImage(button) {
    const card = button.closest(".card");
    const { data, layout } = card.querySelector(".js-plotly-plot");
    const text = (selector) =>
      card.querySelector(selector).textContent.replace(/&/g, "&amp;").replace(/</g, "&lt;");
    const title = { text: text("h2"), subtitle: { text: text(".source") }, x: 0.02, y: 0.95 };
    const margin = { l: 70, r: Math.max(layout.margin.r, 30), t: 120, b: 60 };
    window.Plotly.downloadImage(
      { data, layout: { ...layout, title, margin }, config: { typesetMath: false } },
      {
        format: button.dataset.image,
        filename: `premia-${button.dataset.name.replace(/_/g, "-")}`,
        width: 1000,
        height: 600,
        scale: button.dataset.image === "png" ? 2 : 1,
      },
    );
  }

  CLICKS.image = saveImage;

  /** A click on a heat map sets the two options that its axes stand for. */
  function pick(plot, { points: [cell] }) {
    const names = plot.layout.meta?.sets;
    if (!names || !Number.isFinite(cell?.z)) return;
    change({ [names[0]]: String(cell.x), [names[1]]: String(cell.y) }, { local: true });
  }

  /** A drag along a time axis. A long one takes whole years, since a pointer is not exact. */
  function dragged(plot, event) {
    const bounds = plot.closest("[data-window]")?.dataset.window;
    const ends = [0, 1].map((end) => event[`xaxis.range[${end}]`]);
    if (!bounds || !ends[0] || !document.querySelector(".dated")) return;
    const [earliest, latest, length] = JSON.parse(bounds); // in months
    const [first, last] = ends
      .map((date) => 12 * Number(date.slice(0, 4)) + Number(date.slice(5, 7)) - 1)
      .map((month) => Math.min(Math.max(month, earliest), latest));
    const inYears = length === 12 || last - first > 120;
    const label = (month) =>
      Math.floor(month / 12) + (inYears ? "" : `-${String((month % 12) + 1).padStart(2, "0")}`);
    window.Plotly.relayout(plot, { "xaxis.autorange": true });
    change({ start: label(first), end: label(last) }, { local: true });
  }

  /** A market's dot opens it, as the link in its row of the table does. */
  function openDot(plot, { points: [point] }) {
    plot.closest("[data-opens]")?.querySelectorAll(":scope > a")[point.pointIndex]?.click();
  }

  /** Names beside the lines need room, and a finger on a chart should scroll the page. */
  function fit(plot) {
    const { annotations = [], margin, dragmode } = plot.layout;
    const changes = {};
    if (dragmode && matchMedia("(pointer: coarse)").matches) changes.dragmode = false;
    const others = annotations.filter(({ name }) => name !== "line");
    if (others.length < annotations.length && plot.offsetWidth && plot.offsetWidth - margin.r < ROOM_FOR_NAMES) {
      Object.assign(changes, { annotations: others, showlegend: true, "margin.r": 12 });
    }
    if (Object.keys(changes).length) window.Plotly.relayout(plot, changes);
  }

  // Plotly's events do not bubble, so each chart gets its own listeners.
  const listening = new WeakSet();
  new MutationObserver(() => {
    for (const plot of document.getElementsByClassName("js-plotly-plot")) {
      if (!plot.on || !plot.layout || listening.has(plot)) continue;
      listening.add(plot);
      plot.on("plotly_click", (click) => [pick, openDot].forEach((act) => act(plot, click)));
      plot.on("plotly_relayout", (event) => dragged(plot, event));
      plot.on("plotly_afterplot", () => setTimeout(() => plot.layout && fit(plot)));
      fit(plot);
    }
  }).observe(document.body, { childList: true, subtree: true });
})();
