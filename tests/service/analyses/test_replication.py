import json
from dataclasses import replace
from functools import cache
from importlib import import_module
from urllib.parse import urlsplit

import pytest

from data.origins import sources
from service import cli
from service.analyses.bayes import published as pettenuzzo
from service.analyses.bayes import replication as replication_bayes
from service.analyses.cochrane.published import EXCESS
from service.analyses.kalman import published as binsbergen_koijen
from service.analyses.kalman import published_lux as lux
from service.analyses.kalman import replication as replication_kalman
from service.analyses.mle import published as avdis_wachter
from service.analyses.replication import refits
from service.cli import compute
from service.contract.formatting import Display, source_line
from service.documents.delimited import table_csv
from service.documents.latex import table_latex
from service.replicating import verdicts
from service.replicating.figures import Figure, half_digit
from service.replicating.on_data import on_data
from service.replicating.verdicts import Computed, verdict
from service.running import links, registry, runner


def inputs(found=None, **options):
    return runner.prepare(registry.find("replication"), options, found).inputs


def follow(address):
    return runner.prepare(*links.parse_link(address)).compute()


@cache
def quick():
    return runner.prepare(registry.find("replication"), {}).compute()


@pytest.fixture(scope="module")
def everything():
    """`premia replicate --json`, with few samples where each one is a refit."""
    printed = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(refits, "_NULL_DRAWS", 30)
        patch.setattr(refits, "BOOTSTRAP", replace(binsbergen_koijen.BOOTSTRAP, draws=30))
        patch.setattr(replication_bayes, "BIAS", {200: pettenuzzo.BIAS[200]})
        patch.setattr(compute, "print", printed.append, raising=False)
        assert cli.main(["replicate", "--json"]) == 0
    return json.loads(printed[0])


@pytest.mark.parametrize(
    ("figure", "ours", "empirical", "expected"),
    [
        (Figure("", "", "0.050"), Computed(0.0504), False, verdicts.REPRODUCES),
        (Figure("", "", "0.0500"), Computed(0.0504), False, verdicts.NEAR),
        (
            Figure("", "", "0.050"),
            Computed(0.054, input_rounding=0.004),
            False,
            verdicts.REPRODUCES,
        ),
        (Figure("", "", "0.050"), Computed(0.054, 0.001), False, verdicts.REPRODUCES),
        (Figure("", "", "0.050"), Computed(0.056, 0.001), False, verdicts.FAILS),
        (Figure("", "", "0.050"), Computed(0.1, 0.02), False, verdicts.NOISY),
        (Figure("", "", "0.050"), Computed(-0.05), True, verdicts.DIFFERS),
        (
            Figure("", "", "0.993", standard_error=0.007),
            Computed(0.99),
            True,
            verdicts.WITHIN_ERROR,
        ),
        (Figure("", "", "0.993", standard_error=0.007), Computed(0.95), True, verdicts.DIFFERS),
        (Figure("", "", "20", bound=">"), Computed(22, 0.2), False, verdicts.REPRODUCES),
        (Figure("", "", "20", bound="<"), Computed(22, 0.2), False, verdicts.FAILS),
        (Figure("", "", "20", bound=">"), Computed(20.1, 0.2), False, verdicts.NOISY),
    ],
)
def test_a_verdict_follows_from_the_numbers(figure, ours, empirical, expected):
    assert verdict(figure, ours, empirical) == expected


def test_rounding_is_read_from_the_printed_digits():
    assert [half_digit(text) for text in ("34", "-53.0", "0.090")] == pytest.approx(
        [0.5, 0.05, 5e-4]
    )


@pytest.mark.slow
def test_the_five_papers_lead_with_a_line_each_and_a_cause_for_the_rest():
    report = quick()
    assert next(iter(report.tables)) == "papers"
    rows = report.tables["papers"].rows
    assert [row[1:3] for row in rows] == [[34, 38], [9, 9], [3, 3], [1, 24], [13, 13]]
    assert "too coarsely" in rows[0][3]
    assert rows[3][3].count("how its samples start") == 1
    assert (report.number("papers_reproduced"), report.number("papers_figures")) == (60, 87)
    assert sum(row[2] for row in report.tables["scorecard"].rows) == 87
    assert (report.number("reproduced"), report.number("figures")) == (44, 51)
    answer = registry.find("replication").answer(report, Display.of(report))
    assert "87 figures that need no data, Premia reproduces 60 (69%)" in answer
    assert f"23 in {pettenuzzo.PAPER.authors}" in answer


@pytest.mark.slow
def test_only_tables_that_use_the_data_name_it_as_their_source():
    report = follow("/replication?run=replication-mle")
    for table in report.tables.values():
        uses_data = not table.note.startswith("Needs no data") and table.title != "Errata"
        assert ("S&P 500" in source_line(report, table)) == uses_data


def test_a_wrong_published_figure_is_caught():
    table = binsbergen_koijen.IMPLIED
    wrong = replace(table, figures=(binsbergen_koijen.figure("B1", "13.484"),))
    (row,) = replication_kalman.implications(binsbergen_koijen.PAPER, wrong).rows
    assert row.verdict == verdicts.FAILS
    assert row.ours.value == pytest.approx(1 / (1 - 0.969 * 0.932))


def test_luxs_correlations_are_impossible_as_the_erratum_says():
    for table in lux.ESTIMATES[1:]:
        printed = {figure.key: figure.value for figure in table.figures}
        assert printed["rho_gmu"] ** 2 + printed["rho_mud"] ** 2 > 1


@pytest.mark.slow
def test_the_command_covers_every_paper(everything):
    tables = everything["tables"]
    assert len({row[0] for row in tables["scorecard"]["rows"]}) == 10
    five = sum(row[2] for row in tables["papers"]["rows"])
    assert five == everything["headline"]["papers_figures"] < everything["headline"]["figures"]
    assert {"kalman_table_12", "cochrane_appendix_d", "lux_table_4", "errata"} <= set(tables)
    assert list(everything["omitted"]) == ["shiller_cape"]  # the bundled sets end before it
    assert "1953-02 to 2011-12, the same dates" in tables["mle_table_1"]["note"]
    assert "1950-02 to 2011-12, so the dates differ" in tables["mle_table_1_long"]["note"]
    assert "CDAX" in tables["lux_table_4"]["note"]
    assert "Book-to-market" in tables["bayes_table_1"]["note"]
    for _, published, computed, _, difference, _ in tables["kalman_table_2"]["rows"]:
        assert difference == pytest.approx(computed - published)


@pytest.mark.slow
def test_a_link_gives_the_figure_in_its_row(everything):
    def first(name, at=0):
        table = everything["tables"][name]
        return table["rows"][at][2], follow(table["row_links"][at]["address"])

    computed, report = first("mle_table_1", 1)
    assert computed == pytest.approx(100 * report.number("mu_r"))
    computed, report = first("kalman_table_2")
    assert computed == pytest.approx(report.number("delta0"))
    computed, report = first("mle_table_6b", 3)
    assert computed == pytest.approx(100 * report.number("sd_mle"))


@pytest.mark.slow
def test_every_link_names_a_tab_and_options_of_its_page(everything):
    import_module("app")  # which registers the pages
    views = import_module("pages.frame")._VIEWS
    tabs = {path: [tab.key for tab in view.tabs] for path, view in views.items()}
    addresses = {link["address"] for t in everything["tables"].values() for link in t["row_links"]}
    assert len(addresses) > 20
    for address in addresses:
        analysis, options = links.parse_link(address)
        assert links.unknown_options(analysis.page, options) == []
        assert options.get("tab") in (None, "model", *tabs[urlsplit(address).path])


@pytest.mark.parametrize(
    ("options", "table", "reason"),
    [
        ({"data": "crsp"}, binsbergen_koijen.CASH, "dividend"),
        ({"data": "crsp"}, EXCESS, "needs dividend growth"),
        ({"frequency": "annual"}, avdis_wachter.POSTWAR, "monthly"),
        ({"start": "2013"}, avdis_wachter.POSTWAR, "none of that"),
        ({"start": "2000"}, binsbergen_koijen.CASH, "Too few years"),
    ],
)
def test_data_that_does_not_fit_gives_a_reason(options, table, reason):
    (comparison,) = on_data(avdis_wachter.PAPER, (table,), inputs(**options))
    assert comparison.rows == ()
    assert reason in comparison.note


@pytest.mark.slow
def test_the_benchmark_need_cover_only_the_papers_dates():
    (comparison,) = on_data(avdis_wachter.PAPER, (EXCESS,), inputs(data="shiller"))
    assert "from 1927 to 2016, the same dates" in comparison.note


@pytest.mark.slow
def test_the_papers_own_data_gives_its_slopes(shared):
    file = sources.from_path(shared / "files/goyal-welch/PredictorData_2005_original.xls")
    (slopes,) = on_data(
        pettenuzzo.PAPER, (pettenuzzo.SLOPES,), inputs((file,)), replication_bayes._cells
    )
    rows = {row.figure.key: row for row in slopes.rows}
    assert len(rows) == 32
    assert "the same dates" in slopes.note
    for key in ("dp.Free", "dp.Constrained", "tbl.Constrained", "dfy.Free"):
        assert rows[key].ours.value == pytest.approx(rows[key].figure.value, rel=0.15)
    assert rows["infl.Constrained"].verdict == verdicts.DIFFERS
    assert rows["dp.Free"].link is None  # a local file has no address


@pytest.mark.slow
def test_exports_hold_the_figures_and_no_links():
    report = quick()
    table, display = report.tables["cochrane_figure_1"], Display.of(report)
    for text in (table_csv(table, display), table_latex(table, display, "")):
        assert "Reproduces" in text
        assert "/cochrane" not in text


@pytest.mark.slow
def test_other_papers_reproduce_on_their_own_data(shared):
    def computed(file, *tables):
        found = (sources.from_path(shared / "files" / file),)
        report = runner.prepare(registry.find("replication-others"), {}, found).compute()
        return [row[2] for table in tables for row in report.tables[table].rows]

    found = computed("goyal-welch/PredictorData2025.xlsx", "parts_r2", "fama_french_premium")
    assert found == pytest.approx([1.324, 13.60, 3.447, 5.221, 8.361], rel=5e-4)
    found = computed("goyal-welch/PredictorData2025.xlsx", "lettau_breaks")
    assert found == pytest.approx([0.09766, 0.2326, 0.3613], abs=5e-5)
    found = computed("shiller/ie_data.xls", "shiller_cape", "damodaran_implied")
    assert found == pytest.approx([29.9396, 2.3008, 6.448, 3.891, 5.958], abs=5e-4)
