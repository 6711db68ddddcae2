/* Charts: how they are drawn, what they do under the pointer, and their images. */
(() => {
  "use strict";
  const app = window.premia;
  const { CLICKS, change } = app;
  const { createElement, useEffect, useRef } = window.React;
  const CONFIG = { displayModeBar: false, showSendToCloud: false, typesetMath: false };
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

  let loading = null;
  const loadPlotly = () =>
    (loading ??= new Promise((loaded) => {
      const onerror = () => {
        loading = null;
        app.pause(2000).then(loadPlotly).then(loaded);
      };
      document.head.append(app.make("script", { src: app.facts.plotlyScript, onload: loaded, onerror }));
    }));

  async function draw(plot, { data, layout }) {
    const isNew = !plot.layout;
    // Plotly writes the ranges that it chooses into the layout.
    await window.Plotly.react(plot, data, structuredClone(layout), CONFIG);
    if (!plot.layout) return; // it has left the page meanwhile
    if (isNew) {
      plot.on("plotly_click", (click) => [pick, openDot].forEach((act) => act(plot, click)));
      plot.on("plotly_relayout", (event) => dragged(plot, event));
    }
    fit(plot);
  }

  (window.premia_components ??= {}).Chart = ({ figure, height }) => {
    const box = useRef();
    useEffect(() => {
      const plot = box.current;
      let width = null; // at which it was last drawn
      // The observer also reports the first width, once the chart has a place on the page.
      const observer = new ResizeObserver(async () => {
        await loadPlotly();
        if (!plot.offsetWidth || plot.offsetWidth === width) return;
        width = plot.offsetWidth;
        draw(plot, { data: figure.data, layout: { ...figure.layout, width, height } });
      });
      observer.observe(plot);
      return () => observer.disconnect();
    }, [figure, height]);
    useEffect(() => {
      const plot = box.current;
      return () => window.Plotly?.purge(plot);
    }, []);
    return createElement("div", { className: "dash-graph", style: { height } }, createElement("div", { ref: box }));
  };
})();
