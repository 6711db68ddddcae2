"""Whether a view's data is current. That changes while a Report does not, so it is never cached."""

from collections.abc import Iterable
from contextlib import suppress

from data.alerts import Alert, Remedy, minor
from data.errors import InputError, listed
from data.origins import revisions
from data.origins.published import GROUPS, PUBLISHED, US
from service.contract.report import Report
from service.running import runner
from service.storage import update_state, vintages
from service.storage.vintages import Vintage


def _newer(old: Vintage, new: Vintage, references: list[str], reference: str) -> Alert:
    """Offer a later vintage, and say what it changes."""

    def compare() -> str:
        return revisions.changes(old.name, vintages.figures(old), vintages.figures(new))

    changed = ""
    with suppress(InputError):  # a vintage of the first release was not checked, and may not read
        changed = runner.shared_step(["changes", old.id, new.id], (), compare)
    data = ",".join(new.reference if each == reference else each for each in references)
    remedy = Remedy("Use the newer data", {"data": data}, f"premia run ANALYSIS {new.reference}")
    return minor(f"Newer data is stored. {changed}".strip(), remedy, code="newer_vintage")


def _stale(vintage: Vintage) -> list[Alert]:
    """Warn of the parts of a set whose last update failed."""
    names = GROUPS[US] if vintage.name == US else (vintage.name,)
    failed = [name for name in names if name in PUBLISHED and update_state.check(name).error]
    if not failed:
        return []
    parts = [
        f"{PUBLISHED[name].title} ({f'kept to {kept.end}' if kept else 'never fetched'})"
        for name in failed
        for kept in [vintages.latest(name)]
    ]
    rest = " The other sources stand in, or the last figure is carried." * (vintage.name == US)
    command = f"premia update {vintage.name}"
    remedy = Remedy("See what failed", {"tab": "published"}, command, "/data")
    text = f"The last update failed for {listed(parts, len(parts))}.{rest}"
    return [Alert(text, remedy, code="publisher_stale")]


def alerts(references: Iterable[str]) -> list[Alert]:
    """Say which of these data have a newer vintage, and which have missed an update."""
    found, references = [], list(references)
    for reference in references:
        if (vintage := vintages.named(reference)) and (newest := vintages.latest(vintage.name)):
            is_newest = newest.id == vintage.id
            found += (
                _stale(vintage) if is_newest else [_newer(vintage, newest, references, reference)]
            )
    return found


def with_alerts(report: Report) -> Report:
    """Return a Report with those alerts about its data among its warnings."""
    news = alerts(report.request.get("data", ()))
    return Report(**dict(report) | {"warnings": [*report.alerts(), *news]}) if news else report
