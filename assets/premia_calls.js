/* Calls to the server: background jobs, and what happens when the network drops. */
(() => {
  "use strict";
  const app = window.premia;
  const { make, pause, setProps } = app;
  let job = null; // the order of the job that is running
  let interrupted = false; // whether the network has dropped since it was ordered

  /** Why a call failed. Plain text is our own message; anything else is a proxy's. */
  app.reasonOf = async (reply) => {
    if (reply?.headers.get("Content-Type")?.startsWith("text/plain")) return reply.clone().text();
    return reply?.status === 413 ? "The upload is too large for the server." : "The server cannot be reached.";
  };

  function banner(message) {
    document.querySelector(".outage")?.remove();
    const notice = make("div", { className: "notice notice-error outage", role: "alert" });
    notice.append(message, " ", make("button", { textContent: "Try again", onclick: () => location.reload() }));
    if (message) document.body.append(notice);
  }

  // A result that arrived between the press and the release would replace the button under the pointer.
  let pressedAt = 0;
  document.addEventListener("pointerdown", () => (pressedAt = Date.now()), true);
  for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, () => (pressedAt = 0), true);

  // Dash says nothing when a call fails. Each of its calls can safely be sent again.
  const send = window.fetch.bind(window);
  async function call(address, options) {
    for (let failures = 0; ; failures++) {
      const reply = await send(address, options).catch(() => null);
      if (reply && ![502, 503, 504].includes(reply.status)) {
        if (failures || !reply.ok) banner(reply.ok ? "" : await app.reasonOf(reply));
        while (Date.now() - pressedAt < 1500) await pause(25);
        return reply;
      }
      interrupted = true;
      await pause(failures ? 2000 : 300); // leaving the page fails every call, and needs no word
      if (!failures) banner(`${await app.reasonOf(reply)} The page will resume when it can.`);
    }
  }

  // Dash may apply replies in the order of their arrival, so a slow one could replace a newer one.
  // A call is therefore answered with "no change" once it is made again, or its view has moved on.
  const drops = {}; // by the id of the call's first input
  const drop = (input) => drops[JSON.stringify(input)]?.(new Response(null, { status: 204 }));
  app.dropRedraw = () => drop("view");
  window.fetch = (address, options) => {
    if (!String(address).includes("_dash-update-component")) return send(address, options);
    const [{ id, value }] = JSON.parse(options.body).inputs;
    if (["job-order", "job-stop"].includes(id)) return call(address, options); // a job is polled
    if (id === "view" && value?.serial !== app.serial) return Promise.resolve(new Response(null, { status: 204 }));
    drop(id);
    return Promise.race([new Promise((resolve) => (drops[JSON.stringify(id)] = resolve)), call(address, options)]);
  };

  app.runJob = (order) => {
    if (order?.key === job?.key) return;
    [job, interrupted] = [order, false];
    setProps(order ? "job-order" : "job-stop", { data: { ...order, attempt: Date.now() } });
  };

  Object.assign(window.dash_clientside.premia, {
    progressed({ place, percent }) {
      // Dash drops a cancel that comes before the job's first answer.
      if (!job) return setProps("job-stop", { data: Date.now() });
      if (!document.getElementById("job-status")) return;
      const queued = place > 1 ? `Queued: number ${place} in line` : "Queued: next in line";
      setProps("job", { value: percent });
      setProps("job-status", { children: place ? queued : percent ? `${percent}%` : "Starting…" });
    },

    jobEnded(result) {
      const order = job;
      if (!order || (result.key ?? order.key) !== order.key) return;
      job = null;
      if (result.error && interrupted) app.runJob(order); // the server gives up a job that nobody asks after
      else setProps("job-outcome", { data: { ...result, key: order.key, attempt: Date.now() } });
    },
  });
})();
