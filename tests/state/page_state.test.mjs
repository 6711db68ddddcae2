// The state model, with the tables that the server declares. test_page_state.py runs this.
import assert from "node:assert/strict";
import { test } from "node:test";

import "../../assets/page_state.js";

const declared = JSON.parse(process.env.PREMIA_STATE);
const UPLOAD = "a".repeat(32);

function storage() {
  const items = new Map();
  return { getItem: (key) => items.get(key) ?? null, setItem: (key, value) => items.set(key, value) };
}

/** A browser tab that has opened a link. */
function open(path, options = {}, lasting = storage()) {
  const state = globalThis.premiaState(declared, storage(), lasting);
  const tab = { state, lasting, view: state.arrive({ path, options }) };
  const step = (to, changes, local) => {
    tab.view = state.change(tab.view, to, changes, local);
    const { edition, ...others } = tab.view.options;
    assert.ok(edition, "an address with no edition would read as an older link");
    return others;
  };
  tab.set = (changes, local) => step(tab.view.path, changes, local);
  tab.go = (to) => step(to, {});
  return tab;
}

test("the visit's options outlast a change of page and of data", () => {
  const tab = open("/today", { benchmark: "bills", leave_out: "history" });
  tab.go("/kalman");
  tab.set({ data: "crsp" });
  assert.deepEqual(tab.go("/today"), { data: "crsp", benchmark: "bills", leave_out: "history" });
});

test("the window and typed figures stay with their data, and come back with it", () => {
  const own = { start: "1960", date: "2026-06", level: "6500" };
  const tab = open("/today", own);
  assert.deepEqual(tab.go("/"), { data: "sp500", ...own });
  assert.deepEqual(tab.set({ data: "crsp" }), { data: "crsp" });
  assert.deepEqual(tab.set({ data: "" }), { data: "sp500", ...own });
  assert.deepEqual(tab.set({ series: "GBR" }), { data: "sp500", series: "GBR", start: "1960" });
});

test("a page's options stay on that page", () => {
  const tab = open("/mle", { seed: "2", tab: "lab" });
  assert.deepEqual(tab.go("/kalman"), { data: "sp500" });
  assert.deepEqual(tab.go("/mle"), { data: "sp500", seed: "2", tab: "lab" });
});

test("a beta and a country premium belong to their page", () => {
  const tab = open("/today", { beta: "1.2", country_premium: "1" });
  assert.deepEqual(tab.go("/valuation"), { data: "sp500" });
  tab.set({ beta: "0.8" });
  assert.equal(tab.go("/today").beta, "1.2");
});

test("a valuation's basis is its own, and a visit that starts there is fresh elsewhere", () => {
  const tab = open("/valuation");
  assert.equal(tab.go("/").basis, "geometric");
  tab.set({ basis: "log" });
  assert.equal(tab.go("/valuation").basis, undefined);
  tab.set({ basis: "geometric" });
  assert.equal(tab.go("/today").basis, "log");
  tab.set({ basis: "" });
  tab.state.arrive({ path: "/valuation", options: {} });
  assert.equal(tab.go("/mle").basis, undefined);
});

const TYPED = { data: "sp500", date: "2026-06", level: "6500" };

test("a valuation follows Today's figures, also after a reload, until it has a date of its own", () => {
  const tab = open("/today", TYPED);
  assert.deepEqual(tab.go("/valuation"), TYPED);
  tab.state.arrive(tab.view);
  tab.go("/today");
  tab.set({ level: "6600" });
  assert.equal(tab.go("/valuation").level, "6600");
  assert.deepEqual(tab.set({ date: "2022-12-31" }), { data: "sp500", date: "2022-12-31" });
  tab.set({ bond_yield: "4" });
  assert.deepEqual(tab.go("/today"), { ...TYPED, level: "6600" });
  tab.set({ date: "2026-07" });
  assert.deepEqual(tab.go("/valuation"), { data: "sp500", date: "2022-12-31", bond_yield: "4" });
  assert.deepEqual(tab.set({ data: "crsp" }), { data: "crsp" });
  assert.equal(tab.set({ data: "sp500" }).date, "2022-12-31");
});

test("a borrowed figure that is changed, or a day in the borrowed month, keeps the rest", () => {
  for (const changes of [{ level: "7000" }, { date: "2026-06-15" }]) {
    const tab = open("/today", TYPED);
    tab.go("/valuation");
    assert.deepEqual(tab.set(changes), { ...TYPED, ...changes });
    assert.deepEqual(tab.go("/"), TYPED);
  }
});

test("a valuation with no date stays so until Today's figures change", () => {
  for (const clear of [(tab) => tab.set({ date: "" }), (tab) => tab.state.arrive({ path: "/valuation", options: {} })]) {
    const tab = open("/today", TYPED);
    tab.go("/valuation");
    clear(tab);
    assert.deepEqual(tab.set({ beta: "2" }), { data: "sp500", beta: "2" });
    assert.deepEqual(tab.go("/today"), TYPED);
    tab.set({ level: "6600" });
    assert.equal(tab.go("/valuation").date, "2026-06");
  }
});

test("a window picked in a result is its page's, until one is typed", () => {
  const tab = open("/history", { start: "1955" });
  tab.set({ start: "1970", end: "1999" }, true);
  assert.deepEqual(tab.go("/markets"), { data: "sp500", start: "1955" });
  assert.deepEqual(tab.go("/history"), { data: "sp500", start: "1970", end: "1999" });
  tab.go("/today");
  tab.set({ start: "1980" });
  assert.deepEqual(tab.go("/history"), { data: "sp500", start: "1980" });
});

test("a peak belongs to one model on one window", () => {
  const tab = open("/kalman", { peak: "2" });
  assert.equal(tab.set({ draws: "50" }).peak, "2");
  assert.equal(tab.set({ reinvest: "market" }).peak, undefined);
  assert.equal(tab.set({ reinvest: "" }).peak, "2");
  assert.equal(tab.set({ start: "1970" }, true).peak, undefined);
  tab.set({ start: "", end: "" });
  tab.go("/mle");
  tab.set({ end: "2000" });
  assert.equal(tab.go("/kalman").peak, undefined);
});

test("a job goes on through a change of tab, and through no other", () => {
  const tab = open("/mle", { run: "mle-simulation" });
  assert.equal(tab.set({ tab: "lab" }).run, "mle-simulation");
  assert.equal(tab.set({ draws: "500" }).run, undefined);
});

test("corrections outlast the visit, and a link without them does not erase them", () => {
  const { lasting, set } = open("/data", { data: UPLOAD });
  set({ bills_column: "a,b" });
  const later = open("/mle", { data: UPLOAD }, lasting);
  assert.equal(later.set({ seed: "3" }).bills_column, undefined);
  later.set({ data: "crsp" });
  assert.equal(later.set({ data: UPLOAD }).bills_column, "a,b");
  later.go("/markets");
  assert.equal(later.set({ compare: `crsp,${UPLOAD}` }).compare, `crsp,${UPLOAD};bills_column=a%2Cb`);
});

test("corrections that the last release kept still apply", () => {
  const lasting = storage();
  lasting.setItem(`reading-${UPLOAD}`, '{"return_unit":"percent"}');
  assert.equal(open("/", {}, lasting).set({ data: UPLOAD }).return_unit, "percent");
});

test("a preview changes nothing, and every page reads back every option that it was given", () => {
  for (const [path, names] of Object.entries(declared.pages)) {
    const options = Object.fromEntries(names.map((name) => [name, `${name}!`]));
    const tab = open(path, options);
    tab.state.preview("/data", { data: "crsp", basis: "log" });
    tab.go(path);
    assert.deepEqual(tab.view.options, options);
  }
});

test("an older link stays in the first edition, and a visit with no link takes the newest", () => {
  const tab = open("/mle", { edition: "2" });
  tab.state.arrive({ path: "/today", options: { start: "1960", release: "0.1.0" } });
  tab.go("/history");
  assert.deepEqual(tab.view.options, { data: "sp500", start: "1960", edition: "1" });
  const fresh = globalThis.premiaState(declared, storage(), storage());
  assert.equal(fresh.preview("/", {}).options.edition, declared.editions.newest);
});

test("the defaults that a link has pinned stay with their edition", () => {
  const state = globalThis.premiaState(declared, storage(), storage());
  const view = state.arrive({ path: "/today", options: { edition: "1", payout: "dividends" } });
  assert.equal(state.change(view, "/", {}).options.payout, "dividends");
  assert.equal(state.change(view, "/", { edition: "2" }).options.payout, undefined);
  assert.equal(state.change(view, "/today", { edition: "1" }).options.payout, "dividends");
});

test("a saved view's mark lasts through a change of tab, units or job, and no other", () => {
  const tab = open("/mle", { view: "house-2" });
  for (const changes of [{ tab: "simulation" }, { units: "period" }, { run: "mle-simulation" }]) {
    assert.equal(tab.set(changes).view, "house-2");
  }
  assert.equal(tab.set({ view: "house-3" }).run, "mle-simulation");
  assert.equal(tab.set({ start: "1960" }).view, undefined);
  tab.set({ view: "house-3" });
  assert.equal(tab.go("/today").view, undefined);
  assert.equal(tab.go("/mle").view, undefined);
});
