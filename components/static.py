"""Hands markup that no callback touches to React in one piece.

Dash wraps each component so that a callback can reach it, and every wrapper listens to every
change, which is slow for a table's few hundred cells. `premia_static.js` draws such markup.
"""

from typing import Any

import dash_mantine_components as dmc
from dash.development.base_component import Component


def own_component(kind: str, **props: Any) -> dict[str, Any]:
    """Declare one of the app's own React components, as Dash would send it."""
    return {"namespace": "premia_components", "type": kind, "props": props}


def with_static_parts(tree: Any) -> Any:
    """Return a tree in which each largest part of plain markup with no id is one component."""
    if isinstance(tree, list):
        return [with_static_parts(branch) for branch in tree]
    if not isinstance(tree, Component):
        return tree
    if _is_static(tree):
        return own_component("Static", tree=tree)
    if children := getattr(tree, "children", None):
        tree.children = with_static_parts(children)
    return tree


def _is_static(tree: Any) -> bool:
    if isinstance(tree, list):
        return all(map(_is_static, tree))
    if not isinstance(tree, Component):
        return True
    is_markup = tree._namespace == "dash_html_components" or isinstance(tree, dmc.Button)
    return is_markup and not hasattr(tree, "id") and _is_static(getattr(tree, "children", None))
