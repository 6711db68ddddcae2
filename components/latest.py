"""These controls download the latest data. Their ids are the job's, so a page has only one set."""

import dash_mantine_components as dmc
from dash import html

from components.controls import progress_box
from components.shell import data


def download_status() -> list[html.Div]:
    """Build the places for a download's progress and for its message."""
    cancel = dmc.Button("Cancel", variant="default", **data(latest=""))
    return [
        html.Div(progress_box("latest", cancel), className="while-downloading"),
        html.Div(id="latest-message", role="alert"),
    ]


def latest_button(label: str, name: str = "goyal-welch") -> html.Div:
    """Build a button that downloads a public set, and then opens the same page on it."""
    button = dmc.Button(label, size="xs", **data(latest=name))
    return html.Div([button, *download_status()], className="latest")
