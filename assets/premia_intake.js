/* Getting data in: uploads and their list. */
(() => {
  "use strict";
  const app = window.premia;
  const { CLICKS, change, element, pause, setProps, toast } = app;
  const { dataset: flags } = document.body;
  const stored = (name) => JSON.parse(localStorage.getItem(name)) ?? [];
  const picker = () => document.querySelector("#upload input");
  const PATIENCE = 600000; // milliseconds in which the server has stored an upload, or never will

  function tell(children, kind = "error") {
    setProps("upload-message", { children: children && element("Div", { children, className: `notice notice-${kind}` }) });
  }

  /** Says what became of a publisher's files, which add to the published sets and do not open. */
  function reportAdopted({ adopted, unadopted, error, current }) {
    if (current && app.isDefaultData()) change({ data: current });
    adopted ? tell(adopted, "note") : tell(unadopted ?? error);
    app.redraw();
  }

  async function post(route, fields, files = []) {
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.append(name, value);
    try {
      for (const file of files) body.append("files", new Blob([await file.arrayBuffer()]), file.name);
    } catch {
      return { error: "That cannot be read: it is a folder, or was moved. Choose the files themselves." };
    }
    const asked = { method: "POST", body, headers: { "X-Premia-Upload": "1" } };
    const reply = await fetch(`${app.facts.prefix}${route}`, asked).catch(() => null);
    return reply?.ok ? reply.json() : { error: await app.reasonOf(reply), isLost: !reply };
  }

  /* The browser's receipts */

  function keep(id, receipt) {
    const others = stored("my-uploads").flatMap((each) => (each.id === id ? (receipt ?? []) : each));
    const data = receipt && !others.includes(receipt) ? [receipt, ...others] : others;
    localStorage.setItem("my-uploads", JSON.stringify(data));
    setProps("my-uploads", { data });
    app.syncControls();
  }

  app.ownUploads = (choices, field) =>
    stored("my-uploads")
      .filter(({ id }) => !choices.some(({ value }) => value.split(";")[0] === id))
      .map(({ id, title }) => ({ value: field === "compare" ? app.state.compared(id) : id, label: title }));

  async function manage(route, id, title = "") {
    const receipt = stored("my-uploads").find((each) => each.id === id);
    if (route === "/delete" && !confirm(`Delete “${receipt.title}”? Links to it will stop working.`)) return;
    const result = await post(`/upload${route}`, { ...receipt, title });
    if (result.error) return toast(result.error);
    keep(id, result.title ? { ...receipt, ...result } : null);
    app.redraw();
  }

  function received(receipt, askedOn, inherited = {}) {
    keep(receipt.id, receipt);
    if (!askedOn || app.view?.path !== askedOn) return toast(`${receipt.title} is now in the list of data.`);
    change({ ...inherited, data: receipt.id }, { path: receipt.page ? `/${receipt.page}` : askedOn });
    if (askedOn !== "/data") toast(`Opened ${receipt.title}. The Data page shows how it was read.`);
  }

  /* Files: chosen, pasted or dropped on any page */

  /** An upload's key is kept before it is sent, so that a reload cannot lose its receipt. */
  function setPending(key, isPending) {
    const others = stored("pending-uploads").filter((each) => each.key !== key);
    localStorage.setItem("pending-uploads", JSON.stringify(isPending ? [...others, { key, at: Date.now() }] : others));
  }

  async function recover({ key, at }) {
    let found = await post("/upload/receipt", { key });
    while (!found.id && (found.error || Date.now() - at < PATIENCE)) found = await pause(2000).then(() => post("/upload/receipt", { key }));
    setPending(key, false);
    if (found.id && !stored("my-uploads").some(({ id }) => id === found.id)) received(found);
  }

  app.recoverUploads = () => stored("pending-uploads").forEach(recover);

  /** Why the files cannot go, which is known before they are sent. */
  function oversized(files) {
    const { fileBytes, uploadBytes } = app.facts;
    const large = files.find((file) => file.size > fileBytes);
    if (large) {
      return `“${large.name}” is ${(large.size / 1e6).toFixed(1)} MB, and the limit is ` +
        `${fileBytes / 1e6} MB a file. Remove what you do not need, or zip it.`;
    }
    const total = files.reduce((sum, file) => sum + file.size, 0);
    return total > uploadBytes && `These files exceed ${uploadBytes / 1e6} MB together. Upload them one at a time.`;
  }

  async function open(files) {
    if (!files.length) return;
    while (!app.view && !document.querySelector(".missing")) await pause(50);
    const { view, state } = app;
    const join = document.getElementById("join")?.checked ? view.options.data : "";
    const key = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
    tell(null);
    flags.uploading = `Reading ${files.length > 1 ? `${files.length} files` : files[0].name}…`;
    setPending(key, true);
    const error = oversized(files);
    const result = error ? { error } : await post("/upload", { key, join }, files);
    delete flags.uploading;
    result.isLost ? recover({ key, at: Date.now() }) : setPending(key, false);
    if (result.address) {
      for (const receipt of result.receipts) keep(receipt.id, receipt);
      app.follow(result.address);
      toast(`Opened ${files[0].name}.${result.receipts.length ? " Its data is now among your uploads." : ""}`);
    } else if (result.adopted || result.unadopted) {
      if (result.id) keep(result.id, { id: result.id, title: result.title, key: result.key });
      reportAdopted(result);
    } else result.error ? tell(result.error) : received(result, view?.path, join && state.ofData(view));
    if (result.hint) tell(result.hint, "note");
    window.scrollTo(0, 0);
  }

  let lastDrag = 0;
  for (const type of ["dragenter", "dragover", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.toggleAttribute("data-dragging", type !== "drop");
      clearTimeout(lastDrag); // dragleave also fires between elements, so silence ends a drag
      lastDrag = setTimeout(() => delete flags.dragging, 700);
      if (type === "drop") open([...event.dataTransfer.files]);
    });
  }

  document.addEventListener("change", async ({ target }) => {
    if (target.id.startsWith('{"rename"')) manage("/rename", JSON.parse(target.id).rename, target.value);
    if (target !== picker()) return;
    await open([...target.files]);
    target.value = ""; // so that the same file can be chosen again, once it is mended
  });

  Object.assign(CLICKS, {
    "choose-file": () => picker().click(),
    paste: () => open([new File([document.getElementById("pasted").value], "Pasted rows")]),
    delete: (button) => manage("/delete", button.dataset.delete),
    reveal(button) {
      const place = document.getElementById(button.dataset.reveal);
      button.setAttribute("aria-expanded", place.toggleAttribute("data-revealed"));
      place.querySelector("textarea").focus();
    },
  });
  Object.assign(app, { oversized, post, reportAdopted });
})();
