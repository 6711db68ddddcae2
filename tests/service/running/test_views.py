"""Named views: frozen or following, with versions, and private unless listed."""

import pytest

from data.errors import InputError
from data.files import File
from service.running import views
from service.storage import refreshing, saved_views

pytestmark = pytest.mark.slow


def add_shiller(shared, month):
    refreshing.adopt(
        [File("a.xls", (shared / f"files/current/ie_data_2026-{month}.xls").read_bytes())]
    )


def test_a_frozen_view_keeps_its_figure_and_a_following_one_moves(shared, run_json):
    add_shiller(shared, "04")
    asked = {"data": "us", "start": "1990", "edition": "2"}
    frozen, _ = views.save("/mle", asked, "Frozen", "", follows=False, listed=False)
    moving, key = views.save("/mle", asked, "House", "", follows=True, listed=False)
    ended, _ = views.save(
        "/mle", asked | {"end": "2020"}, "To 2020", "", follows=True, listed=False
    )
    before = run_json(f"http://host/premia/v/{frozen.id}")
    assert before["sample"]["end"] == "2026-03"
    add_shiller(shared, "07")
    assert run_json(f"/v/{frozen.id}")["headline"] == before["headline"]
    assert (
        run_json(f"/v/{moving.id}")["headline"]
        == run_json("mle", "us", "--start", "1990")["headline"]
    )
    assert run_json(f"/v/{ended.id}")["sample"]["end"] == "2020-12"
    views.add_version(moving.id, key, "/mle", asked | {"start": "2000"}, "Shorter", follows=True)
    assert run_json(f"/v/{moving.id}")["sample"]["start"] == "2000-01"
    assert run_json(f"/v/{moving.id}/1")["headline"] == before["headline"]
    found = views.resolve("House")
    assert (found.note, found.follows, found.path) == ("Shorter", True, "/mle")
    assert views.resolve("/mle?data=us").follows
    assert not views.resolve(f"/mle?data={before['request']['data'][0]}").follows


def test_only_its_owner_can_list_change_or_delete_a_view():
    view, key = views.save("/data", {"data": "crsp"}, " <b>Ours</b>\n", "a\x1b\nb", False, False)
    assert (view.name, view.versions[0].note) == ("<b>Ours</b>", "a\nb")
    assert "monthly returns from 1931" in view.versions[0].answer
    assert saved_views.listed() == []
    for act in (saved_views.change, saved_views.delete):
        with pytest.raises(InputError, match="Only the browser"):
            act(view.id, view.owner)
    saved_views.change(view.id, key, listed=True)
    assert [each.name for each in saved_views.listed()] == ["<b>Ours</b>"]
    saved_views.delete(view.id, key)
    with pytest.raises(InputError, match="not on this server"):
        views.opened(view.id)


@pytest.mark.parametrize(
    ("path", "options", "name", "follows", "said"),
    [
        ("/data", {"data": "crsp"}, " ", False, "a name"),
        ("/data", {"data": "crsp"}, "A", True, "can follow"),
        ("/data", {"start": "2999"}, "A", False, "2999"),
        ("/nowhere", {}, "A", False, "no page"),
    ],
)
def test_a_view_that_cannot_be_kept_is_refused(path, options, name, follows, said):
    with pytest.raises(InputError, match=said):
        views.save(path, options, name, "", follows, False)
    assert saved_views.every() == []


@pytest.mark.parametrize(
    ("content", "said"), [('{"format": 2}', "newer release"), ("{", "damaged")]
)
def test_a_record_that_does_not_read_says_why_and_is_left_alone(home, content, said):
    view, key = views.save("/data", {"data": "crsp"}, "A", "", False, True)
    (path := home / f"uploads/views/{view.id}.json").write_text(content)
    with pytest.raises(InputError, match=said):
        saved_views.change(view.id, key, name="B")
    assert (path.read_text(), saved_views.listed()) == (content, [])
