"""The address at which other computers reach this server. Finding it sends no packet."""

import ipaddress
import re
import socket
from contextlib import suppress
from dataclasses import dataclass

import psutil

from service.host import settings

# Containers, virtual machines and tunnels have addresses that colleagues seldom can reach.
_VIRTUAL = re.compile(
    "docker|br-|bridge|veth|virbr|vmnet|vmware|vbox|virtualbox|u?tun|tap|wg|tailscale|zt|cni|"
    "podman|lx[cd]",
    re.IGNORECASE,
)
_EVERYWHERE = ("0.0.0.0", "::", "")


@dataclass
class _Shared:
    """Where `premia serve` shares this process and its forks, if it does."""

    host: str = ""
    port: int = 0


_shared = _Shared()


def addresses() -> list[str]:
    """Return this computer's IPv4 addresses on networks that are up, the likeliest first."""
    found = []
    with suppress(OSError):  # some sandboxes hide the interfaces
        states = psutil.net_if_stats()
        for name, entries in psutil.net_if_addrs().items():
            if name in states and not states[name].isup:
                continue
            for entry in (each for each in entries if each.family == socket.AF_INET):
                own = ipaddress.ip_address(entry.address)
                if not (own.is_loopback or own.is_link_local or own.is_unspecified):
                    found.append((bool(_VIRTUAL.match(name)), not own.is_private, str(own)))
    return [address for *_, address in sorted(found, key=lambda each: each[:2])]


def reachable_at(host: str) -> list[str]:
    """Return the addresses at which other computers reach a server that listens on this host."""
    if host in _EVERYWHERE:
        return addresses() if host != "::" else []  # that socket takes no IPv4
    return [] if settings.is_loopback(host) else [host]


def origin_of(host: str, port: int) -> str:
    """Return the start of a plain HTTP address, up to its path."""
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def share(host: str, port: int) -> None:
    """Make links name this address on the network. Call it before the app is built."""
    _shared.host, _shared.port = host, port


def shared_host() -> str:
    """Return the address on the network that links name, or ""."""
    return _shared.host.lower()


def origin() -> str:
    """Return the start of a link for a colleague, or "" if the browser's own is the best known."""
    on_network = origin_of(_shared.host, _shared.port) if _shared.host else ""
    return settings.public_origin() or on_network
