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

  /* Oversized files are turned away before the browser reads them. */
  for (const type of ["change", "drop"]) {
    const check = (event) => {
      if (!event.target.closest?.("#upload")) return;
      const files = [...(event.dataTransfer ?? event.target).files];
      const large = files.find((file) => file.size > app.facts.fileBytes);
      const total = files.reduce((sum, file) => sum + file.size, 0);
      if (!large && total <= app.facts.uploadBytes) return;
      event.preventDefault();
      event.stopPropagation();
      if (type === "change") event.target.value = "";
      const message = large
        ? `“${large.name}” is ${(large.size / 1e6).toFixed(1)} MB, and the limit is ` +
          `${app.facts.fileBytes / 1e6} MB a file. Remove what you do not need, or zip it.`
        : `These files exceed ${app.facts.uploadBytes / 1e6} MB together. Upload them one at a time.`;
      complain("upload-message", message);
    };
    document.addEventListener(type, check, true);
  }

  Object.assign(window.dash_clientside.premia, {
    uploading(underWay) {
      document.body.toggleAttribute("data-uploading", Boolean(underWay));
    },

    latestEnded(result) {
      const askedOn = document.body.dataset.downloading;
      delete document.body.dataset.downloading;
      if (result.error) complain("latest-message", result.error);
      else window.dash_clientside.premia.received(result, false, askedOn);
    },

    listUploads(receipts, choices) {
      const known = new Set(choices.map((choice) => choice.value));
      const own = (receipts ?? []).filter((receipt) => !known.has(receipt.id));
      return [...choices, ...own.map(({ id, title }) => ({ value: id, label: title }))];
    },

    received(receipt, join, askedOn) {
      if (!isNew(receipt?.id)) return;
      const own = JSON.parse(localStorage.getItem("my-uploads")) ?? [];
      setProps("my-uploads", { data: [receipt, ...own] });
      if (!["/data", askedOn].includes(app.view.path)) {
        return toast(`${receipt.title} is now in the list of data.`);
      }
      const current = app.view.options.data ?? app.facts.defaultData;
      const options = join
        ? { ...app.view.options, data: `${current},${receipt.id}` }
        : { data: receipt.id, ...only(app.view.options, ["basis", "years", "units"]) };
      navigate((join || !receipt.page ? location.pathname : receipt.page) + queryOf(options));
      window.scrollTo(0, 0);
    },
  });
})();
