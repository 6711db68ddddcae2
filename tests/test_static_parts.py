"""Only markup that no callback touches is drawn without Dash's wrappers."""

from dash import dcc, html

from components.static import own_component, with_static_parts


def test_the_largest_plain_parts_are_handed_over_and_whatever_has_an_id_stays():
    table = html.Table(html.Tr([html.Td("1"), html.Td(own_component("Chart"))]))
    reply, prose = html.Div(html.P("Waiting"), id="reply"), dcc.Markdown("Text")
    (card,) = with_static_parts([html.Div([table, reply, prose])])
    assert card.children == [own_component("Static", tree=table), reply, prose]
    assert reply.children["type"] == "Static"
