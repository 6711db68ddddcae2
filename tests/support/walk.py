"""A random walk through the app in Chromium, which checks after each step that nothing is lost."""

from urllib.parse import parse_qsl, urlsplit

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from playwright.sync_api import expect

from data.errors import InputError
from service.contract.formatting import Display
from service.running import links, runner
from tests.support import browser as user
from tests.support.servers import settle

PAGES = {"Overview": "/", "Long run": "/history", "Today": "/today", "Exact MLE": "/mle"}
PAGES["Valuation"] = "/valuation"
DATA = {"sp500": "S&P 500", "shiller": "Shiller", "crsp": "CRSP"}
TYPED = {
    "start": ["1960", "1975-04", "June 1980", "soon", ""],
    "end": ["2001", "1999-12", ""],
    "years": ["5", "40", ""],
    "date": ["2026-06", ""],
    "level": ["6 500", "6,500", "65", ""],
    "bond_yield": ["4.3%", "4,3", ""],
    "beta": ["1,2", ""],
    "draws": ["500", "1,000"],
}
PICKED = {
    ("basis", "Basis"): {"arithmetic": "Arithmetic", "geometric": "Geometric", "log": "Log"},
    ("benchmark", "Benchmark"): {"bills": "Bills", "bonds": "Bonds"},
}
FIGURES = ("date", "level", "bond_yield")
TABS = {("/today", name): ("Bring it to today",) for name in FIGURES}
TABS |= {("/valuation", name): ("Inputs", "Market figures") for name in FIGURES[1:]}
TABS["/mle", "draws"] = ("Simulations",)
# The test's own account of who owns what, and of the pages that must show each option.
OF_DATA = {"start", "end", "date", "level", "bond_yield"}
SHOWN_ON = dict.fromkeys(FIGURES, ("/", "/today", "/valuation"))
SHOWN_ON |= {"beta": ("/valuation",), "draws": ("/mle",)}
# Each visible control's option, the value that it stands for, and whether it shows that value.
_CONTROLS = """() => [...document.querySelectorAll("input[id^='{']")]
  .filter((input) => input.offsetWidth).map((input) => {
    const id = JSON.parse(input.id);
    if (id.option) return [id.option, input.value, true];
    const { value, data } = dash_component_api.getLayout(id).props;
    const label = data.find((choice) => choice.value === value)?.label ?? "";
    return [id.field, String(value ?? ""), Array.isArray(value) || label === input.value];
  })"""


def answer_of(link):
    """The sentence that `premia run LINK` prints, or its refusal."""
    try:
        analysis, options = links.parse_link(link)
        report = runner.prepare(analysis, options).run()
    except InputError as refusal:
        return None, refusal.message
    return analysis.answer(report, Display.of(report, options.get("units", "year"))), None


def walk(visit):
    """The state machine, for a `visit` that opens an address in a browser of its own."""

    class Walk(RuleBasedStateMachine):
        @initialize(path=st.sampled_from([*PAGES.values()]))
        def open_a_page(self, path):
            self.page, self.chosen = visit(f"{path}?data=sp500&basis=geometric"), {}
            self.kept = {}  # by data: Valuation's own figures, and Today's when they were set
            if path == "/valuation":  # the other pages are as on a fresh visit
                self.chosen["basis", ""] = "geometric"
            self.first = self.page.evaluate("() => navigation.currentEntry.index")
            self.adopt()

        @property
        def path(self):
            return urlsplit(self.page.url).path

        @property
        def options(self):
            return dict(parse_qsl(urlsplit(self.page.url).query))

        def key(self, name):
            if (self.path, name) == ("/valuation", "basis"):
                return name, self.path
            return name, self.options["data"] if name in OF_DATA else ""

        def lent(self):
            return {name: self.chosen.get(self.key(name), "") for name in FIGURES}

        def expected(self, name):
            own, lent = self.kept.get(self.options["data"], ({}, None))
            is_own = any(own.values()) or lent == self.lent()
            if self.path == "/valuation" and name in FIGURES and is_own:
                return own[name]
            return self.chosen.get(self.key(name), "")

        def record(self, values):
            """Note what the user has set. On Valuation, no figure is set for another page."""
            apart = FIGURES if self.path == "/valuation" else ()
            if figures := {name: values[name] for name in apart if name in values}:
                own, data = {name: self.expected(name) for name in FIGURES}, self.options["data"]
                if own == self.lent() and figures.get("date", own["date"]) != own["date"]:
                    own = dict.fromkeys(FIGURES, "")
                own |= figures
                self.kept[data] = ({}, None) if own == self.lent() else (own, self.lent())
            self.chosen |= {self.key(n): text for n, text in values.items() if n not in apart}

        def unfold(self):
            if self.page.locator(".bar .expert:not([open])").count():
                user.more_settings(self.page)

        def names_here(self):
            names = [*TYPED, *(name for name, _ in PICKED)]
            return [name for name in names if self.path in SHOWN_ON.get(name, (self.path,))]

        def adopt(self):
            """After Back the address holds, and the user has seen it."""
            self.record({name: self.options.get(name, "") for name in self.names_here()})

        @rule(data=st.data(), then=st.sampled_from(["Enter", "Tab", *PAGES]))
        def type_into_a_field(self, data, then):
            idle = {"/": ("date", "level", "bond_yield"), "/mle": ("years",)}.get(self.path, ())
            if self.path == "/valuation" and "date" in self.options:
                idle = ("end",)
            names = [name for name in self.names_here() if name in TYPED and name not in idle]
            name = data.draw(st.sampled_from(names))
            self.unfold()
            if (self.path, name) in TABS:
                user.open_tab(self.page, *TABS[self.path, name])
            box = self.page.locator(f"""input[id^='{{"option":"{name}"']""").filter(visible=True)
            text = data.draw(st.sampled_from(TYPED[name]))
            self.record({name: text})
            box.fill(text)
            if then in PAGES:  # a click straight after typing
                user.go_to(self.page, then)
            else:
                box.press(then)

        @rule(data=st.data())
        def pick_from_a_list(self, data):
            name, label = data.draw(st.sampled_from([*PICKED]))
            value = data.draw(st.sampled_from([*PICKED[name, label]]))
            if (self.path, value) == ("/valuation", "log"):
                value = "geometric"
            self.unfold()
            if user.field(self.page, label).input_value() != PICKED[name, label][value]:
                user.choose(self.page, label, PICKED[name, label][value])
                self.chosen[self.key(name)] = value

        @rule(name=st.sampled_from([*PAGES]))
        def change_page(self, name):
            user.go_to(self.page, name)

        @rule(name=st.sampled_from([*DATA]))
        def change_data(self, name):
            user.choose(self.page, "Data", DATA[name])
            assert self.options["data"] == name

        @precondition(lambda self: self.steps_back())
        @rule()
        def go_back(self):
            self.page.go_back()
            settle(self.page)
            self.adopt()

        def steps_back(self):
            return self.page.evaluate("() => navigation.currentEntry.index") - self.first

        @rule()
        def reload(self):
            self.page.reload()

        @rule()
        def open_the_link_in_a_second_browser(self):
            link = user.copied_link(self.page)
            self.check_result(visit(link, second=True), link)

        def check_result(self, page, link):
            sentence, refusal = answer_of(link)
            if refusal:
                expect(page.locator("main")).to_contain_text(refusal)
            elif urlsplit(link).path != "/":
                expect(user.answer(page)).to_have_text(sentence)
            else:  # the overview's sentence is those of its cards
                cards = user.answer(page).all_inner_texts()
                assert cards
                assert all(card in sentence for card in cards), (cards, sentence)

        @invariant()
        def the_page_is_its_link_and_keeps_what_was_set(self):
            settle(self.page)
            options = self.options
            for name in self.names_here():
                assert options.get(name, "") == self.expected(name), name
            for name, value, is_shown in self.page.evaluate(_CONTROLS):
                assert is_shown, name
                assert value == options.get(name, "" if name in TYPED else value), name
            if not self.page.locator(".result .problem, [id*=message] .notice").count():
                assert user.answer(self.page).count()
            if not self.page.evaluate("() => document.body.dataset.stale"):
                self.check_result(self.page, self.page.url)

    return Walk
