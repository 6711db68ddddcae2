"""The shell surrounds every page with the header, the footer and state that outlives the page."""

import secrets
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import dcc, html

from data import limits
from data.origins.published import US
from service.contract.releases import RELEASE
from service.host import network, settings
from service.storage.uploads import UPLOAD_BYTES
from service.web.scripts import PLOTLY_PATH

INDEX_PAGE = """<!DOCTYPE html>
<html lang="en">
  <head>
    {%metas%}
    <title>{%title%}</title>
    <link rel="icon" href="data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' \
viewBox='0 0 16 16'%3E%3Crect width='16' height='16' rx='4' fill='%230b63a5'/%3E%3Cpath \
d='M3 11l3-4 3 2 4-5' fill='none' stroke='white' stroke-width='1.7'/%3E%3C/svg%3E">
    {%css%}
  </head>
  <body>
    <div id="react-entry-point">
      <div class="masthead"><div class="wrap"><span class="brand">\
<span class="icon icon-logo"></span>Premia</span></div></div>
      <div class="wrap page"><p class="answer waiting">Loading…</p></div>
    </div>
    <!-- The frame above stands in for Dash's own: {%app_entry%} -->
    <div id="upload" hidden><input type="file" multiple aria-label="Files to open"></div>
    <dialog id="save-view" aria-labelledby="save-title"><form>
      <h2 id="save-title">Save as a named view</h2>
      <label>Save as<select name="target"></select></label>
      <label class="if-new">Name\
<input name="name" required maxlength="120" autocomplete="off" autofocus></label>
      <label>Note (optional)<textarea name="note" rows="3" maxlength="2000"></textarea></label>
      <fieldset aria-label="When the data is updated">
        <label class="tick"><input type="radio" name="follows" value="" checked>Frozen
          <small>It always gives these figures.</small></label>
        <label class="tick"><input type="radio" name="follows" value="1">Follows the latest data
          <small class="if-able">It keeps these settings, and moves with each update.</small>
          <small class="if-unable">Only for published data with no typed index level.</small>
        </label>
      </fieldset>
      <label class="tick if-new"><input type="checkbox" name="listed" value="1">\
List it for everyone on this server
        <small>They can then open it and its data. If not, they need its link.</small></label>
      <div class="notice notice-error" role="alert"></div>
      <div class="buttons"><button type="button" data-close-dialog>Cancel</button>\
<button name="save">Save</button></div>
    </form></dialog>
    {%config%}
    {%scripts%}
    {%renderer%}
  </body>
</html>"""

_FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
_THEME = {
    "fontFamily": _FONT,
    "headings": {"fontFamily": _FONT},
    "primaryShade": 9,
    "defaultRadius": "md",
}


def icon(name: str) -> html.Span:
    """Build a decorative icon, which the style sheet draws."""
    return html.Span(className=f"icon icon-{name}", **aria(hidden="true"))


def aria(**values: str) -> dict[str, Any]:
    """Return `aria-*` attributes, to pass to a component as keywords."""
    return {f"aria-{name}": value for name, value in values.items()}


def data(**values: str) -> dict[str, Any]:
    """Return `data-*` attributes, which `premia.js` acts on."""
    return {f"data-{name}": value for name, value in values.items()}


def fresh_key() -> str:
    """Return a random key, so that Dash drops the state of the component that is replaced."""
    return secrets.token_hex(4)


def page_link(children: Any, address: str, **more: Any) -> html.A:
    """Build a link within the app. It takes along what the user has set, and then its own query."""
    href = dash.get_relative_path(address)
    return html.A(children, href=href, **data(nav=href), **more)


def _header() -> html.Header:
    pages = [page for page in dash.page_registry.values() if page.get("in_menu")]

    def link(page: dict[str, Any]) -> html.A:
        return page_link(page["name"], page["path"], **data(menu=""))

    methods = [html.Summary("Methods"), html.Div([link(p) for p in pages if p["is_method"]])]
    *questions, last = (link(page) for page in pages if not page["is_method"])
    close = dmc.Button("Close", variant="default", className="closer", **data(drawer=""))
    menu = html.Nav(
        [*questions, html.Details(methods, className="methods"), last, close],
        tabIndex=-1,
        **data(slides="menu"),
        **aria(label="Pages"),
    )
    opener = html.Button(
        icon("menu"),
        className="opener",
        **data(drawer="menu"),
        **aria(label="Menu", expanded="false"),
    )
    toggle = dmc.ColorSchemeToggle(
        lightIcon=icon("sun"),
        darkIcon=icon("moon"),
        variant="default",
        size="lg",
        **aria(label="Switch between light and dark"),
    )
    brand = page_link([icon("logo"), "Premia"], pages[0]["path"], className="brand")
    return html.Header(
        html.Div([brand, menu, toggle, opener], className="wrap"),
        className="masthead",
    )


def shell(state: dict[str, Any]) -> dmc.MantineProvider:
    """Build the app's layout, into which Dash puts the page. `state` is the state model."""
    facts = state | {
        "fileBytes": limits.FILE_BYTES,
        "uploadBytes": UPLOAD_BYTES,
        "prefix": settings.prefix(),
        "origin": network.origin(),
        "currentData": US,
        "plotlyScript": f"{settings.prefix()}{PLOTLY_PATH}",
    }
    stores = [f"job-{part}" for part in ("outcome", "order", "stop", "progress", "result")]
    footer = f"Premia {RELEASE}. Estimates for research and teaching, not advice."
    return dmc.MantineProvider(
        [
            html.A("Skip to the result", href="#main", className="skip", **data(skip="")),
            _header(),
            html.Main(
                [html.Div(id="upload-message", **aria(live="assertive")), dash.page_container],
                id="main",
                className="wrap",
                tabIndex=-1,
            ),
            html.Footer(footer, className="wrap"),
            html.Div(className="scrim", **data(drawer="")),
            html.Div(id="toast", role="status"),
            dcc.Store(id="facts", data=facts),
            dcc.Store(id="my-uploads", storage_type="local"),
            dcc.Store(id="my-views", storage_type="local"),
            *(dcc.Store(id=name) for name in stores),
        ],
        theme=_THEME,
        defaultColorScheme="auto",
    )
