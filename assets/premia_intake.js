/* Getting data in: uploads, and downloads from the publishers. */
(() => {
  "use strict";
  const app = window.premia;
  const { CLICKS, complain, isNew, navigate, only, queryOf, setProps, showProgress, toast, unique } = app;

  function latest(button) {
    const name = button.dataset.latest;
    if (name) document.body.dataset.downloading = app.view.path; // the page to open on the new data
    else delete document.body.dataset.downloading;
    setProps("latest-message", { children: null });
    showProgress("latest", 0, "Starting…");
    if (name) setProps("latest-order", { data: { name, attempt: unique() } });
    else setProps("latest-stop", { data: unique() });
  }

  CLICKS.latest = latest;

  /* Files: chosen, pasted or dropped on any page */

  const picker = () => document.querySelector("#upload input");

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

  async function post(files) {
    const body = new FormData();
    try {
      for (const file of files) body.append("files", new Blob([await file.arrayBuffer()]), file.name);
    } catch {
      return { error: "That cannot be read: it is a folder, or was moved. Choose the files themselves." };
    }
    const asked = { method: "POST", body, headers: { "X-Premia-Upload": "1" } };
    const reply = await fetch(app.facts.uploadAddress, asked).catch(() => null);
    return reply?.ok ? reply.json() : { error: await app.reasonOf(reply) };
  }

  async function open(files) {
    if (!files.length) return;
    while (!app.facts.uploadAddress) await new Promise((resume) => setTimeout(resume, 50));
    const [askedOn, join] = [app.view?.path, document.getElementById("join")?.checked];
    setProps("upload-message", { children: null });
    document.body.dataset.uploading = `Reading ${files.length > 1 ? `${files.length} files` : files[0].name}…`;
    const error = oversized(files);
    const result = error ? { error } : await post(files);
    delete document.body.dataset.uploading;
    if (!result.error) return received(result, join, askedOn);
    complain("upload-message", result.error);
    window.scrollTo(0, 0);
  }

  function received(receipt, join, askedOn) {
    if (!isNew(receipt.id)) return;
    const own = JSON.parse(localStorage.getItem("my-uploads")) ?? [];
    setProps("my-uploads", { data: [receipt, ...own] });
    if (app.view?.path !== askedOn) return toast(`${receipt.title} is now in the list of data.`);
    const { options: before = {} } = app.view ?? {};
    const options = join
      ? { ...before, data: `${before.data ?? app.facts.defaultData},${receipt.id}` }
      : { data: receipt.id, ...only(before, ["basis", "years", "units"]) };
    const page = receipt.page ?? (app.view ? location.pathname : "data");
    navigate((join ? location.pathname : page) + queryOf(options));
    window.scrollTo(0, 0);
    if (askedOn !== "/data") toast(`Opened ${receipt.title}. The Data page shows how it was read.`);
  }

  CLICKS["choose-file"] = () => picker().click();
  CLICKS.paste = () => open([new File([document.getElementById("pasted").value], "Pasted rows")]);
  CLICKS.reveal = (button) => {
    const place = document.getElementById(button.dataset.reveal);
    button.setAttribute("aria-expanded", place.toggleAttribute("data-revealed"));
    place.querySelector("textarea").focus();
  };
  window.addEventListener("popstate", () => setProps("upload-message", { children: null }));

  let lastDrag = 0;
  for (const type of ["dragenter", "dragover", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.toggleAttribute("data-dragging", type !== "drop");
      clearTimeout(lastDrag); // dragleave also fires between elements, so silence ends a drag
      lastDrag = setTimeout(() => delete document.body.dataset.dragging, 700);
      if (type === "drop") open([...event.dataTransfer.files]);
    });
  }

  /* A role or a unit, changed on a column's header */

  function recast(select) {
    const { name, role, unit } = JSON.parse(select.dataset.column);
    const freed = role ? { [`${role}_column`]: "none", [`${role}_unit`]: "" } : {};
    const given = select.value === "none" ? {} : { [`${select.value}_column`]: name, [`${select.value}_unit`]: "" };
    app.change(unit ? { [`${unit}_unit`]: select.value } : { ...freed, ...given }, "rebuild");
  }

  document.addEventListener("change", async ({ target }) => {
    if (target.matches("select[data-column]")) recast(target);
    if (target !== picker()) return;
    await open([...target.files]);
    target.value = ""; // so that the same file can be chosen again, once it is mended
  });

  Object.assign(window.dash_clientside.premia, {
    latestEnded(result) {
      const askedOn = document.body.dataset.downloading;
      delete document.body.dataset.downloading;
      if (result.error) complain("latest-message", result.error);
      else received(result, false, askedOn);
    },

    listUploads(receipts, choices) {
      const known = new Set(choices.map((choice) => choice.value));
      const own = (receipts ?? []).filter((receipt) => !known.has(receipt.id));
      return [...choices, ...own.map(({ id, title }) => ({ value: id, label: title }))];
    },
  });
})();
