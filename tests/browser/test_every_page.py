import re

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from service.running import registry
from tests.support import browser as user
from tests.support.servers import settle

PAGES = sorted({analysis.page for analysis in registry.every()})
LAPTOP, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 844}
DRAWN = """() => [...document.querySelectorAll(".dash-graph")]
  .every((graph) => !graph.offsetWidth || graph.querySelector(".xtick"))"""
# A transition inside a closed fold never ends, and one that follows the scroll has no end.
STILL = """() => !document.getAnimations().some((each) =>
  each.timeline === document.timeline && each.effect.target.checkVisibility())"""
VIOLATIONS = """async (options) => (await axe.run(options)).violations
  .map(({ id, nodes }) => [id, nodes[0].html])"""
# Words of a chart that collide or are cut, clipped selects, and a page wider than the screen.
FAULTS = """() => {
  const faults = [];
  const isSlanted = (text) => /rotate\\(-?[1-8]/.test(text.getAttribute("transform"));
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    if (!plot.offsetWidth) continue;
    const frame = plot.getBoundingClientRect();
    const words = [...plot.querySelectorAll(":is(.cartesianlayer, .infolayer) text")]
      .filter((text) => text.textContent.trim() && !text.matches(".legendtext"))
      .map((text) => [text.textContent, text.getBoundingClientRect(), isSlanted(text)]);
    words.forEach(([text, a, slanted], at) => {
      if (a.right > frame.right + 2 || a.left < frame.left - 2) faults.push(`cut: ${text}`);
      if (a.top < frame.top - 3 || a.bottom > frame.bottom + 3) faults.push(`cut: ${text}`);
      for (const [other, b] of slanted ? [] : words.slice(0, at)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 1 && down > 3) faults.push(`${text} on ${other}`);
      }
    });
  }
  for (const input of document.querySelectorAll(".control .mantine-Select-input")) {
    if (input.scrollWidth > input.clientWidth + 1) faults.push(`clipped: ${input.value}`);
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  return faults;
}"""
# Greek letters in a card that no term or key of that card explains.
UNEXPLAINED = """() => [...document.querySelectorAll("section.card, .tiles")].flatMap((card) => {
  const tips = [...card.querySelectorAll("[data-tip]")].map((t) => t.textContent + t.dataset.tip);
  const letters = new Set(card.offsetWidth ? card.textContent.match(/[α-ωΔΣΩ]/g) : []);
  return [...letters].filter((letter) => !tips.join().includes(letter));
})"""


def violations(page, **options):
    """Each accessibility rule of axe that the page breaks, with the first element at fault."""
    if not page.evaluate("() => 'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(VIOLATIONS, {"resultTypes": ["violations"], **options})


def faults(page):
    """The faults of layout that remain once the charts are drawn."""
    page.wait_for_function(DRAWN)
    for _ in range(5):  # a chart is fitted to its place just after it is drawn
        if not (found := page.evaluate(FAULTS)):
            break
        page.wait_for_timeout(200)
    return found


def sections(page):
    """Open each tab, and each section within it, and yield its name."""
    for name in page.get_by_role("tab").all_inner_texts():
        user.open_tab(page, name)
        yield name
        for label in page.get_by_role("tabpanel").locator(".sections label").all()[1:]:
            label.click()
            settle(page)
            yield f"{name}: {label.inner_text()}"


@pytest.mark.parametrize("path", PAGES)
def test_opens_on_a_result_passes_axe_and_keeps_its_tabs_few_and_short(browse, path):
    page = browse(path, LAPTOP)
    expect(user.answer(page).first).to_contain_text("%")
    for scheme, rules in (("dark", {"runOnly": ["color-contrast"]}), ("light", {})):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-mantine-color-scheme", scheme)
        page.wait_for_function(STILL)
        assert violations(page, **rules) == []

    tabs = page.get_by_role("tab").all()
    assert len(tabs) <= 5
    for tab in tabs:
        expect(tab).to_be_in_viewport(ratio=0.99)
    seen = {}
    for name in sections(page):
        panel = page.get_by_role("tabpanel")
        expect(panel.locator(".card, .notice, button").filter(visible=True).first).to_be_visible()
        expect(page.locator(".problem")).to_have_count(0)
        seen[name] = faults(page)
        assert panel.bounding_box()["height"] <= 3 * LAPTOP["height"], name
        assert not re.search(r"(?<![\w-])--[a-z]", user.words(page)), name
        seen[name] += page.evaluate(UNEXPLAINED)
    assert {name: found for name, found in seen.items() if found} == {}


def _asking(page):
    """The room that the offer of updates takes, which the user gets back by answering it."""
    return sum(each.bounding_box()["height"] + 12 for each in page.locator(".offer").all())


@pytest.mark.parametrize("path", PAGES)
def test_a_phone_opens_on_the_answer_and_the_top_of_its_chart(browse, path):
    page = browse(path, PHONE)
    expect(user.answer(page).first).to_be_in_viewport(ratio=0.99)
    chart = page.locator("#top .dash-graph").first.bounding_box()
    assert chart["y"] - _asking(page) < PHONE["height"] - 150
    expect(page.get_by_role("navigation")).to_be_hidden()
    seen = {}
    for name in page.get_by_role("tab").all_inner_texts():
        user.open_tab(page, name)
        seen[name] = faults(page)
    assert {name: found for name, found in seen.items() if found} == {}


def test_a_phone_keeps_the_menu_and_the_controls_in_drawers(browse):
    page = browse("/", PHONE)
    page.get_by_role("button", name="Menu").click()
    page.get_by_role("link", name="Long run", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("histor", ignore_case=True)
    settle(page)
    expect(user.field(page, "From")).to_be_hidden()
    page.get_by_role("button", name="Data and settings").click()
    user.enter(page, "From", "1970")
    page.get_by_role("button", name="Show the result").click()
    expect(user.field(page, "From")).to_be_hidden()
    expect(user.answer(page)).to_contain_text("1970")


def test_the_overview_answers_within_a_screen_and_links_with_its_settings(browse):
    page = browse("/?start=1960&units=period", {"width": 1366, "height": 900})
    expect(page.locator(".question .js-plotly-plot")).to_have_count(3)
    page.set_viewport_size({"width": 1366, "height": 900 + round(_asking(page))})
    for chart in page.locator(".question .js-plotly-plot").all():
        expect(chart).to_be_in_viewport(ratio=1)
    premium = re.search(r"[\d.]+% a month", user.answer(page).first.inner_text())[0].split()[0]
    page.get_by_text("Export", exact=True).click()
    assert b"--start=1960-01" in user.download(page, page.get_by_text("Command that"))
    page.get_by_role("link", name="Exact MLE →").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("maximum likelihood")
    expect(page.locator(".tile", has_text="Posterior")).to_contain_text(premium)


def test_a_term_explains_itself_on_hover_and_on_focus(browse):
    page = browse("/mle", LAPTOP)
    term, tip = page.locator(".answer .term", has_text="sample mean"), page.get_by_role("tooltip")
    term.hover()
    expect(tip).to_contain_text("average")
    page.mouse.move(0, 0)
    expect(tip).to_be_hidden()
    term.focus()
    expect(tip).to_contain_text("average")
    page.keyboard.press("Escape")
    expect(tip).to_be_hidden()


def test_a_drag_on_a_time_chart_sets_the_window_and_lines_are_named_at_their_ends(browse):
    page = browse("/mle", LAPTOP)
    chart = page.locator("#top .js-plotly-plot")
    expect(chart.locator(".annotation-text", has_text="Sample mean")).to_be_visible()
    box = chart.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 0.25 * box["width"], box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.8 * box["width"], box["y"] + 60, steps=5)
    page.mouse.up()
    expect(user.answer(page)).to_contain_text("From 1975-01 to 2010-12")
    expect(user.field(page, "From")).to_have_value("1975")
    page.get_by_role("button", name="Use all the dates").click()
    expect(user.answer(page)).to_contain_text("From 1950-02")
