"""Named views: their short links, and the forms that save, change and delete them."""

from flask import Blueprint, Response, redirect, render_template_string
from werkzeug import Response as Redirect

from data.errors import InputError
from service.host import settings
from service.host.limits import BusyError, limits
from service.running import links, views
from service.storage import rates, saved_views
from service.web.upload_route import check_header, form_field, refuse

blueprint = Blueprint("views", __name__)
blueprint.register_error_handler(InputError, refuse)
blueprint.register_error_handler(BusyError, refuse)
_MISSING = """<!DOCTYPE html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>No such view · Premia</title>
<main style="max-width: 36em; margin: 15vh auto; padding: 0 20px; font: 1rem/1.5 system-ui">
  <h1 style="font-size: 1.3rem">This view cannot be opened</h1>
  <p>{{ reason }}</p>
  <a href="{{ prefix }}/">Open Premia</a>
</main>
</html>"""


def _mark(opened: views.Opened) -> str:
    return f"{opened.view.id}-{opened.number}"


def _address(opened: views.Opened) -> str:
    query = links.to_query(opened.options | {"view": _mark(opened)})
    return settings.prefix() + opened.path + query


def _gives(opened: views.Opened, path: str, options: dict[str, str]) -> bool:
    """Say whether a page computes just what a saved view does, whatever tab or units it shows."""

    def computed(given: dict[str, str]) -> dict[str, str]:
        pinned = links.pin(path, given)[1]
        return {name: pinned[name] for name in pinned.keys() - set(links.VIEW_OPTIONS)}

    return path == opened.path and computed(options) == computed(opened.options)


def view_shown(path: str, options: dict[str, str]) -> views.Opened | None:
    """Return the saved view that a link names, provided that its other options are that view's."""
    view_id, _, number = options.get("view", "").partition("-")
    try:
        opened = views.opened(view_id, int(number) if number else None) if view_id else None
        return opened if opened and _gives(opened, path, options) else None
    except (InputError, ValueError):
        return None


@blueprint.get("/v/<view_id>", strict_slashes=False)
@blueprint.get("/v/<view_id>/<int:version>", strict_slashes=False)
def _open(view_id: str, version: int | None = None) -> Redirect:
    """Send the browser to a view's page. The answer changes with each version and update."""
    try:
        response = redirect(_address(views.opened(view_id, version)))
    except InputError as error:
        page = render_template_string(_MISSING, reason=error.message, prefix=settings.prefix())
        response = Response(page, 404)
    response.cache_control.no_store = True
    return response


def _owner() -> tuple[str, str]:
    """Return the form's id and key, counting the request against the client's rate of uploads."""
    check_header()
    rates.spend("uploads", limits().uploads_a_minute)
    return form_field("id"), form_field("key")


@blueprint.post("/views/save")
def _save() -> dict[str, str]:
    """Save a page as a new view, or as the next version of the one that the form names."""
    view_id, key = _owner()
    path, options = form_field("path"), links.parse_query(form_field("query"))
    note, follows = form_field("note"), form_field("follows") == "1"
    if view_id:
        view = views.add_version(view_id, key, path, options, note, follows)
    else:
        is_listed = form_field("listed") == "1"
        view, key = views.save(path, options, form_field("name"), note, follows, is_listed)
    opened = views.opened(view.id)
    receipt = {"id": view.id, "key": key, "name": view.name}
    # A view that follows the data opens on a newer vintage than the page's, if there is one.
    is_shown = view_shown(path, options | {"view": _mark(opened)})
    return receipt | ({"view": _mark(opened)} if is_shown else {})


@blueprint.post("/views/rename")
def _rename() -> dict[str, str]:
    """Rename a view for its owner, and return the name as stored."""
    return {"name": saved_views.change(*_owner(), name=form_field("name")).name}


@blueprint.post("/views/list")
def _list() -> dict[str, str]:
    """List a view for everyone on the server, or take it off that list."""
    saved_views.change(*_owner(), listed=form_field("listed") == "1")
    return {}


@blueprint.post("/views/delete")
def _delete() -> dict[str, str]:
    """Delete a view for its owner."""
    saved_views.delete(*_owner())
    return {}
