/* What a chart does under the pointer, and its images. */
(() => {
  "use strict";
  const { CLICKS, change, navigate, setProps, toast } = window.premia;

  function saveImage(button) {
    const card = button.closest(".card");
    const { data, layout } = card.querySelector(".js-plotly-plot");
    const text = (selector) =>
      card.querySelector(selector).textContent.replace(/&/g, "&amp;").replace(/</g, "&lt;");
    const title = { text: text("h2"), subtitle: { text: text(".source") }, x: 0.02, y: 0.95 };
    const margin = { l: 70, r: 30, t: 120, b: 60 };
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
    const changes = { [names[0]]: String(cell.x), [names[1]]: String(cell.y) };
    setProps("view", { data: change(changes) });
    for (const [field, value] of Object.entries(changes)) {
      setProps({ field, effect: "redraw", place: "bar" }, { value });
    }
    toast(`The window is now ${cell.x} to ${cell.y}.`);
  }

  // Plotly's events do not bubble, so a map gets its listener when the pointer reaches it.
  const listening = new WeakSet();
  for (const type of ["pointerover", "pointermove"]) {
    document.addEventListener(type, (event) => {
      const plot = event.target.closest?.(".js-plotly-plot");
      if (!plot?.layout?.meta?.sets || listening.has(plot)) return;
      listening.add(plot);
      plot.on("plotly_click", (click) => pick(plot, click));
    });
  }

  const opening = new WeakSet();
  document.addEventListener("pointerover", ({ target }) => {
    const plot = target.closest?.("[data-opens] .js-plotly-plot");
    if (!plot?.on || opening.has(plot)) return;
    opening.add(plot);
    plot.on("plotly_click", ({ points: [point] }) => {
      const address = JSON.parse(plot.closest("[data-opens]").dataset.opens)[point.pointIndex];
      if (!address) return;
      navigate(address);
      window.scrollTo(0, 0);
    });
  });
})();
