"""Where Premia keeps its state, and the settings in the environment."""

import ipaddress
import math
import os
import re
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs

from data.errors import InputError, quoted
from data.limits import MEGABYTE
from data.origins.store import UploadStore

_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # without those that are read as others
_PUBLIC_URL = re.compile(
    r"(https?://(?:[\w-]+(?:\.[\w-]+)*|\[[0-9a-f:.]+\])(?::[1-9]\d*)?)(/[^?#\s]*)?",
    re.ASCII | re.IGNORECASE,
)


def number(name: str, default: float) -> float:
    """Return the positive number in the environment variable PREMIA_`name`."""
    text = os.environ.get(f"PREMIA_{name}")
    with suppress(ValueError):
        if 0 < (value := float(text or default)) < math.inf:
            return value
    raise InputError(f"PREMIA_{name} is {quoted(text)}. Set it to a number above zero.")


def redis_url() -> str:
    """Return the address of Redis, or "" if none is used."""
    return os.environ.get("PREMIA_REDIS_URL", "")


def password() -> str:
    """Return the server's shared password, or "" if it has none."""
    return os.environ.get("PREMIA_PASSWORD", "")


def requires_password() -> bool:
    """Say whether the server must refuse to start without a password."""
    text = os.environ.get("PREMIA_REQUIRE_PASSWORD", "")
    if text not in ("", "0", "1"):
        raise InputError(f"PREMIA_REQUIRE_PASSWORD is {quoted(text)}. Set it to 1 or 0.")
    return text == "1"


def use_kept_password() -> None:
    """Give the server a password of its own making, which is the same after a restart."""
    path = home() / "password"
    groups = ("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(4)) for _ in range(4))
    fresh = "-".join(groups)
    try:
        if not path.exists() or path.stat().st_size < len(fresh):
            _keep_secret(path, fresh)
        kept = path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError as error:
        raise InputError(
            f"The password cannot be kept in {path} ({error.strerror}). Set PREMIA_PASSWORD."
        ) from error
    if not kept.isprintable() or not kept:
        raise InputError(f"{path} holds no password. Delete it, and Premia makes a new one.")
    os.environ["PREMIA_PASSWORD"] = kept


def public_origin() -> str:
    """Return the scheme, host and port of PREMIA_PUBLIC_URL, or "" if it is not set."""
    if not (text := os.environ.get("PREMIA_PUBLIC_URL", "").strip()):
        return ""
    try:
        parts = _PUBLIC_URL.fullmatch(text) if urlsplit(text).port != 0 else None
    except ValueError:
        parts = None
    if not parts:
        raise InputError(
            "PREMIA_PUBLIC_URL is not a plain web address. Set it to the one that colleagues "
            "open, such as https://premia.example.org, with no password or query."
        )
    if (path := (parts[2] or "").rstrip("/")) not in ("", prefix()):
        raise InputError(
            f"PREMIA_PUBLIC_URL has the path {quoted(path)}. Set PREMIA_PREFIX to the same path."
        )
    return parts[1].lower()


def is_loopback(host: str) -> bool:
    """Say whether a host name or address means this machine."""
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost" or host.endswith(".localhost")


def hosts() -> list[str]:
    """Return the names that the server answers to, beside loopback's, without any port."""
    names = os.environ.get("PREMIA_HOSTS", "").lower().replace(",", " ").split()
    return [re.sub(r"^([^:]+|\[.+\]):\d+$", r"\1", name).strip("[]") for name in names]


def proxies() -> int:
    """Return how many reverse proxies stand in front, each adding to X-Forwarded-For."""
    return 0 if os.environ.get("PREMIA_PROXIES", "") in ("", "0") else int(number("PROXIES", 1))


def is_proxied() -> bool:
    """Say whether the settings imply a proxy that brings other machines to loopback."""
    return bool(proxies() or public_origin()) or not all(map(is_loopback, hosts()))


def prefix() -> str:
    """Return the path under which a proxy shows the app, such as "/premia", or ""."""
    text = os.environ.get("PREMIA_PREFIX", "").strip("/")
    if text and not re.fullmatch(r"[\w~-][\w.~-]*(/[\w~-][\w.~-]*)*", text, re.ASCII):
        raise InputError(f"PREMIA_PREFIX is {quoted(text)}. Set it to a path such as /premia.")
    return f"/{text}" if text else ""


def _home_path() -> Path:
    chosen = os.environ.get("PREMIA_HOME")
    return Path(chosen or platformdirs.user_data_dir("premia", appauthor=False)).expanduser()


def home() -> Path:
    """Return the private folder for stored state, creating it if need be."""
    folder = _home_path()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder for stored data cannot be made ({error.strerror}). "
            "Set PREMIA_HOME to a folder that you can write to."
        ) from error
    with suppress(OSError):  # a mounted volume may belong to someone else
        folder.chmod(0o700)
    return folder


def upload_store() -> UploadStore:
    """Return the store of uploads, with its quota."""
    return UploadStore(home() / "uploads", number("STORAGE_MEGABYTES", 5000) * MEGABYTE)


def secret_key() -> str:
    """Return the key with which Dash signs job handles, the same for all workers and restarts."""
    path, fresh = home() / "secret", secrets.token_hex(32)
    try:
        if not path.exists() or path.stat().st_size < len(fresh):
            _keep_secret(path, fresh)
        return path.read_bytes().hex()
    except OSError:  # on a full disk, the workers forked from this process still share it
        return fresh


def _keep_secret(path: Path, key: str) -> None:
    descriptor, name = tempfile.mkstemp(dir=path.parent)
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "w") as stream:
            stream.write(key)
        try:
            path.hardlink_to(draft)  # of workers that start together, the first wins
        except OSError:  # also where there are no hard links, or the old key is cut short
            if not path.exists() or path.stat().st_size < len(key):
                draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
