// Shows a chart's values under the pointer, or where the arrow keys lead. readings.py writes them.
(() => {
  const MOST_ROWS = 8;
  const tip = document.querySelector(".tip");
  const ring = document.querySelector(".ring");

  function shown(value, { factor, decimals }) {
    if (typeof value === "string") return value;
    const number = value * factor;
    const digits =
      decimals === null
        ? { maximumSignificantDigits: Math.abs(number) < 100 ? 4 : 6 }
        : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    return number.toLocaleString("en-US", digits).replace("-", "−");
  }

  // Every point that is drawn, from left to right.
  function pointsOf({ traces, grid }) {
    const point = (x, y, more) => ({ x: x / 10, y: y / 10, ...more });
    const points = grid
      ? grid.values.flatMap((values, row) =>
          values.flatMap((value, at) =>
            value === null ? [] : point(grid.across[at], grid.down[row], { row, at }),
          ),
        )
      : traces.flatMap((trace) =>
          trace.y.flatMap((value, at) =>
            value === null || trace.across[at] === -1 || trace.down[at] === -1
              ? []
              : point(trace.across[at], trace.down[at], { trace, at }),
          ),
        );
    return points.sort((a, b) => a.x - b.x || a.y - b.y);
  }

  function withRange(value, { trace, at }, axis) {
    const ends = [trace.low?.[at], trace.high?.[at]];
    const range = ends.some((end) => end == null) ? [] : ends.map((end) => shown(end, axis));
    return shown(value, axis) + (range.length ? ` (${range.join(" to ")})` : "");
  }

  // A heading, and rows of a label, a value, a colour and whether it is the point in question.
  function describe(chart, point) {
    const { x_axis: across, y_axis: up, grid } = chart;
    const { trace, row, at } = point;
    if (grid) {
      const rows = [
        [across.title, shown(chart.x[at], across)],
        [up.title, shown(grid.y[row], up)],
        [grid.axis.title, shown(grid.values[row][at], grid.axis), null, true],
      ];
      return ["", rows];
    }
    const x = (trace.x ?? chart.x)[at];
    if (typeof trace.y[at] === "string") {
      return [trace.y[at], [[across.title, withRange(x, point, across), trace.colour, true]]];
    }
    const distance = (other) => Math.abs(other.y - point.y);
    const rows = chart.points
      .filter((other) => (chart.sharesX ? other.at === at : other === point))
      .sort((a, b) => distance(a) - distance(b))
      .slice(0, MOST_ROWS)
      .sort((a, b) => a.y - b.y)
      .map((each) => [
        each.trace.label,
        each.trace.sideways ? shown(each.trace.y[at], up) : withRange(each.trace.y[at], each, up),
        each.trace.colour,
        each === point,
      ]);
    const place = trace.sideways ? withRange(x, point, across) : shown(x, across);
    return [`${typeof x === "string" ? "" : `${across.title} `}${place} · ${up.title}`, rows];
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function show(svg, chart, point) {
    if (!point) return;
    const [heading, rows] = describe(chart, point);
    const lines = rows.map(([label, value, colour, isChosen]) => {
      const key = element("i");
      key.dataset.colour = key.style.background = colour ?? "";
      const line = element("div", key, element("span", label), element("b", value));
      line.className = isChosen ? "chosen" : "";
      return line;
    });
    tip.replaceChildren(element("strong", heading), ...lines);
    tip.hidden = ring.hidden = false;
    const spot = new DOMPoint(point.x, point.y).matrixTransform(svg.getScreenCTM());
    // The point may be clipped, or scrolled out of sight.
    const box = svg.parentElement.getBoundingClientRect();
    const x = Math.min(Math.max(spot.x, box.left), box.right);
    const top = Math.min(Math.max(spot.y, box.top), box.bottom);
    const { clientWidth, clientHeight } = document.documentElement;
    const { offsetWidth: width, offsetHeight: height } = tip;
    const left = x + 14 + width < clientWidth ? x + 14 : x - 14 - width;
    // On a phone there is no room beside the point, so the values go above it.
    const above = left < 4 ? height + 14 : height / 2;
    const down = Math.max(4, Math.min(top - above, clientHeight - height - 4));
    ring.style.translate = `${x + scrollX}px ${top + scrollY}px`;
    tip.style.translate = `${Math.max(4, left) + scrollX}px ${down + scrollY}px`;
  }

  function hide() {
    tip.hidden = ring.hidden = true;
  }

  function enliven(svg) {
    let chart;
    let chosen;
    const read = () => {
      if (!chart) {
        chart = JSON.parse(svg.dataset.readings);
        chart.points = pointsOf(chart);
        chart.sharesX = chart.traces?.every((trace) => !trace.x);
      }
      return chart.points;
    };
    const follow = ({ clientX, clientY }) => {
      const points = read();
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
      // Lines are read by their date first, and named rows by their row.
      const isRows = typeof points[0]?.trace?.y[0] === "string";
      const weight = isRows ? 1e-3 : chart.sharesX ? 1e3 : 1;
      const distance = (point) => Math.hypot(weight * (point.x - x), point.y - y);
      chosen = points.reduce((a, b) => (distance(b) < distance(a) ? b : a), points[0]);
      show(svg, chart, chosen);
    };
    svg.addEventListener("pointermove", follow);
    svg.addEventListener("pointerdown", follow);
    svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
    svg.addEventListener("pointercancel", hide);
    svg.parentElement.addEventListener("blur", hide);
    svg.parentElement.addEventListener("keydown", (event) => {
      if (event.key === "Escape") hide();
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step || event.altKey || event.metaKey) return;
      event.preventDefault();
      const all = read();
      const points = chart.sharesX && chosen ? all.filter((p) => p.trace === chosen.trace) : all;
      chosen = chosen ? (points[points.indexOf(chosen) + step] ?? chosen) : points.at(-1);
      if (!chosen) return;
      const { scrollWidth, clientWidth } = svg.parentElement;
      const share = chosen.x / svg.viewBox.baseVal.width;
      svg.parentElement.scrollLeft = share * scrollWidth - clientWidth / 2;
      show(svg, chart, chosen);
    });
  }

  document.querySelectorAll("svg[data-readings]").forEach(enliven);
})();
