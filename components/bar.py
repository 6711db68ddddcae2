"""The bar holds the data, the window and the basis, which follow the user from page to page."""

import dash_mantine_components as dmc
from dash import get_relative_path, html

from components.controls import BAR, Situation, controls, field_id, select
from components.sharing import share_menu
from components.shell import aria, data, icon, page_link
from components.view import View
from data.dataset import Dataset
from data.origins import catalogue
from service.contract.formatting import UNIT_CHOICES, units_in
from service.documents import exhibit
from service.running import registry
from service.storage import vintages

_EXHIBITS = {
    "exhibit.html": "Exhibit, one page to print",
    "exhibit.docx": "Exhibit, for Word",
    "exhibit.xlsx": "Exhibit, for Excel with formulas",
}
_EXPORTS = {
    "report.html": "Report to print or send",
    "tables.xlsx": "Excel workbook",
    "command.txt": "Command that reproduces it",
    "citations.bib": "Citations, as BibTeX",
    "replication.zip": "Replication package, with the data",
}


def _data_select(situation: Situation) -> dmc.Select:
    choices = {each.reference: each.title for each in vintages.newest()}
    choices |= {name: entry.title for name, entry in catalogue.BUNDLED.items()}
    value = situation.options.get("data", catalogue.DEFAULT)
    name = value.partition("@")[0]
    if situation.title and situation.title == choices.get(name):
        del choices[name]  # the same set, pinned to its vintage
    if value == name:  # a published set's bare name stands for its newest vintage
        choices = {
            key: title
            for key, title in choices.items()
            if not (key.startswith(f"{name}@") and title == situation.title)
        }
    choices = {value: situation.title or "Unknown data"} | choices
    other = page_link("Change or upload", "/data", className="other-data")
    return html.Div(
        [select(field_id("data"), "Data", choices, value), other],
        className="grow chosen-data",
    )


def _export_menu(analysis: str) -> html.Details:
    """Build the menu of downloads. The browser adds the page's options to each address."""
    files = [
        html.A(
            label,
            href=get_relative_path(f"/download/{analysis}/{file}"),
            download="",
            **data(pinned=""),
        )
        for file, label in ((_EXHIBITS if analysis == exhibit.ANALYSIS else {}) | _EXPORTS).items()
    ]
    return html.Details([html.Summary("Export"), html.Div(files)], className="export")


def sharing(view: View, situation: Situation) -> html.Div:
    """Build the buttons beside the heading: Share, Export and, on a phone, the bar's opener."""
    settings = html.Button(
        [icon("sliders"), html.Span(situation.title or "Data and settings", id={"part": "title"})],
        className="opener settings",
        **data(drawer="settings"),
        **aria(label="Data and settings", expanded="false"),
    )
    menus = share_menu(view.analysis), _export_menu(view.analysis)
    return html.Div([settings, *menus], className="sharing")


def _units(view: View, situation: Situation) -> html.Div:
    found = situation.read_result.outcome if situation.read_result else None
    is_yearly = isinstance(found, Dataset) and found.frequency.per_year == 1
    switch = dmc.SegmentedControl(
        id=field_id("units"),
        data=[{"value": key, "label": text} for key, text in UNIT_CHOICES.items()],
        value=units_in(situation.options),
        size="xs",
        className="units",
        **aria(label="Units of returns"),
    )
    hidden = is_yearly or registry.find(view.analysis).yearly or "units" in view.needs
    return html.Div(switch, id={"control": "units", "place": BAR}, hidden=hidden)


def _series(view: View, situation: Situation) -> html.Div:
    found = situation.read_result
    names = {name: name for name in found.series_names} if found else {}
    chosen = select(field_id("series"), "Series", names, found.chosen if found else None, w="18ch")
    hidden = not names or registry.find(view.analysis).every_series
    return html.Div(chosen, id={"control": "series", "place": BAR}, hidden=hidden)


def data_bar(view: View, situation: Situation) -> html.Section:
    """Build the bar, with the shared controls and then the page's own."""
    usual, advanced = controls(view, situation, BAR)
    fields = [_data_select(situation), _series(view, situation), *usual, _units(view, situation)]
    done = dmc.Button("Show the result", className="closer", **data(drawer=""))
    return html.Section(
        [html.Div([*fields, advanced], className="fields"), done],
        className="card bar",
        tabIndex=-1,
        **data(slides="settings"),
        **aria(label="Data and settings"),
    )
