"""Who can reach the server, and what the current visitor may do about the publishers' data."""

from flask import has_request_context, request

from service.host import settings
from service.storage import update_state

# A proxy on this machine brings other people's requests from loopback, and adds one of these.
_FORWARDING = ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")
BY_OPERATOR = "Whoever runs this server can turn updates on, by setting PREMIA_UPDATES=on."


def is_owner() -> bool:
    """Say whether the server is for one person, and the request comes straight from them."""
    is_shared = settings.password() or settings.redis_url() or settings.is_proxied()
    if is_shared or not has_request_context():
        return False
    ends = (request.environ.get("SERVER_NAME", ""), request.remote_addr or "")
    is_forwarded = any(name in request.headers for name in _FORWARDING)
    return all(map(settings.is_loopback, ends)) and not is_forwarded


def is_reachable() -> bool:
    """Say whether other computers can reach the server, by its own address or through a proxy."""
    listens_on = request.environ.get("SERVER_NAME", "") if has_request_context() else "localhost"
    return settings.is_proxied() or not settings.is_loopback(listens_on)


def may_decide() -> bool:
    """Say whether the visitor may turn the daily update on and off."""
    return is_owner() and not update_state.is_fixed()


def may_fetch() -> bool:
    """Say whether a button that the visitor presses may contact a publisher."""
    return may_decide() or update_state.policy() == "on"


def who_decides() -> str:
    """Tell a visitor who may not decide how updates are set, and how that is changed."""
    policy = update_state.policy()
    if is_owner():
        state = "Premia checks daily" if policy == "on" else "Downloads are off"
        return f"{state}, since it was started with PREMIA_UPDATES={policy}."
    return "This server checks for newer data daily." if policy == "on" else BY_OPERATOR
