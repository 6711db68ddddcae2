"""A tab equals its command, a download names its model, and a page says which window it took."""

import numpy as np
import pandas as pd
import pytest
from flask import Flask

from data.periods import Frequency
from data.samples.window import choose_window
from service.analyses.cochrane import one_period
from service.documents.contents import gather
from service.documents.naming import file_stem
from service.running import links, registry, runner
from service.web import file_routes

ROBUST = "cochrane-robust"


def key(name, options):
    return runner.prepare(registry.find(name), options).key


@pytest.mark.parametrize("window", [{"start": "1995-05"}, {"start": "2008"}])
def test_a_link_and_an_export_give_a_tab_the_window_of_its_command(window):
    options = {"data": "sp500", "run": ROBUST} | window
    task, pinned = links.pin("/cochrane", options)
    assert {"start", "end"} <= pinned.keys()
    alone = [each.name for each in registry.on_page("/cochrane") if links.stands_alone(each)]
    assert {ROBUST, "cochrane-screen"} <= set(alone)
    for name in (task.analysis.name, *alone):
        assert key(name, pinned) == key(name, options)
    assert gather(registry.find("cochrane"), pinned).tasks[-1].key == key(ROBUST, options)
    assert links.pin("/cochrane", pinned)[1] == pinned


def test_an_old_link_keeps_its_whole_years():
    pinned = links.pin("/cochrane", {"data": "sp500", "start": "1952", "end": "2022"})[1]
    assert (pinned["start"], pinned["end"]) == ("1952-01", "2022-12")


def test_an_interval_that_is_not_widened_is_printed_once():
    sample = runner.prepare(registry.find(ROBUST), {"start": "2008"}).inputs.sample
    words = one_period.interval(sample, 1)[1]
    assert words.count("0.0569") == 1
    assert "widens" not in words


def test_a_download_names_its_predictor_and_horizon():
    app = Flask(__name__)
    app.register_blueprint(file_routes.blueprint)
    options = {"start": "2008", "predictor": "ep", "horizon": "3"}
    csv, tex = (
        app.test_client().get(f"/download/{ROBUST}/table/ivx.{suffix}", query_string=options)
        for suffix in ("csv", "tex")
    )
    assert "ivx_ep_3-months-ahead_log-return-over-bills_2008" in csv.headers["Content-Disposition"]
    assert csv.text.startswith("Predictor,Slope")
    assert "log return over bills, on monthly data; Predictor: ep" in tex.text
    report = runner.prepare(registry.find(ROBUST), options).run()
    assert "3-month" not in file_stem(report, "slopes", report.tables["slopes"])
    odd = report.model_copy(update={"request": report.request | {"predictor": '../"é\n'}})
    assert "ivx_e_3" in file_stem(odd, "ivx", report.tables["ivx"])


@pytest.mark.parametrize(("end", "rank"), [(None, "longest"), ("2000", "latest")])
def test_a_window_among_several_says_which_it_is(end, rank):
    returns = pd.Series(1.0, index=range(1900, 2001))
    returns.loc[1960] = np.nan
    (warning,) = choose_window({"returns": returns}, {}, Frequency.annual, None, end)[2]
    assert f"This is the {rank} stretch" in warning
