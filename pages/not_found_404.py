"""Dash shows this page for an unknown address."""

import dash
from dash import html

from components.page import heading
from components.shell import page_link

dash.register_page(
    __name__,
    path="/404",
    title="No such page · Premia",
    layout=html.Div(
        [
            heading("No such page", "The link may be cut short or mistyped."),
            page_link("Start from the data", "/data"),
        ],
        className="page missing",
    ),
)
