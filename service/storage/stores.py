"""JSON values that every process of a server shares: in diskcache, or in Redis where it is set.

Nothing here is durable. A store that is deleted, damaged or restarted reads as empty.
"""

import io
import json
import os
import shutil
import sqlite3
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO, ClassVar, Protocol, TypeVar

import diskcache
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from data.errors import InputError
from service.host import settings

T = TypeVar("T")
Change = Callable[[Any], tuple[Any, T]]
"""From the old value, or None, to the new value and an answer. It may be called again."""

REDIS_TIMEOUTS = {"socket_timeout": 3, "socket_connect_timeout": 1}
_SKIP_SECONDS = 5  # after Redis has timed out, so that a page waits for it only once
_skip_until: dict[str, float] = {}
_lock = threading.RLock()


class UnavailableError(Exception):
    """A store cannot be used: the disk is full, or Redis cannot be reached."""


class Store(Protocol):
    """JSON values by key. Every method may raise UnavailableError."""

    def read(self, key: str) -> Any:
        """Return the value, or None if it is absent or damaged."""

    def write(self, key: str, value: Any, seconds: float, tags: Sequence[str] = ()) -> None:
        """Keep a value for so many seconds. Tags are hexadecimal hashes."""

    def remove(self, key: str) -> None:
        """Remove one value."""

    def remove_tagged(self, tag: str) -> None:
        """Remove every value that was written with this tag."""

    def update(self, key: str, change: Change[T], seconds: float | None = None) -> T:
        """Change a value atomically."""

    def now(self) -> float:
        """Return the time by a clock that all users of the store share."""


@contextmanager
def exclusive() -> Iterator[None]:
    """Hold the lock around every use of SQLite and every fork, which must not overlap."""
    with _lock:
        yield


class _JsonOnlyDisk(diskcache.JSONDisk):
    """Refuses pickled entries, which diskcache would otherwise load (CVE-2025-69872)."""

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        with suppress(ValueError, TypeError, zlib.error):
            if mode != diskcache.core.MODE_PICKLE:
                return super().fetch(mode, filename, value, read)
        return None

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("refused a pickled cache key")
        return super().get(key, raw)


class DiskStore(diskcache.Cache):
    """A Store in diskcache. It closes its connection after each call, and rebuilds if damaged.

    A forked job would inherit SQLite's record of an open connection's locks, but not the locks.
    """

    _settings: ClassVar[dict[str, int]] = {"size_limit": 512 * 2**20}

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._built = False

    def read(self, key: str) -> Any:
        return self._call(lambda: self.get(key))

    def write(self, key: str, value: Any, seconds: float, tags: Sequence[str] = ()) -> None:
        self._call(lambda: self.set(key, value, seconds, tag=" ".join(tags)))

    def remove(self, key: str) -> None:
        self._call(lambda: self.delete(key))

    def remove_tagged(self, tag: str) -> None:
        def evict() -> None:  # diskcache allows one tag, so an entry's tags are joined
            query = "SELECT DISTINCT tag FROM Cache WHERE instr(tag, ?)"
            for (joined,) in self._sql(query, (tag,)).fetchall():
                self.evict(joined)

        self._call(evict)

    def update(self, key: str, change: Change[T], seconds: float | None = None) -> T:
        def transact() -> T:
            with self.transact():
                value, answer = change(self.get(key))
                self.set(key, value, seconds)
            return answer

        return self._call(transact)

    def now(self) -> float:
        return time.time()

    def _call(self, action: Callable[[], T]) -> T:
        """Run an action on the database, and once more after rebuilding it if that fails."""
        with exclusive():
            try:
                try:
                    return self._connected(action)
                except sqlite3.Error as error:
                    if not _is_transient(error):
                        shutil.rmtree(self._folder, ignore_errors=True)
                    self._built = False
                    return self._connected(action)
            except (sqlite3.Error, OSError, diskcache.Timeout) as error:
                raise UnavailableError(f"{type(error).__name__}: {error}") from error

    def _connected(self, action: Callable[[], T]) -> T:
        try:
            if not self._built:
                # A write-ahead log would be made and merged at every call, and needs room to read.
                tuning = {"sqlite_journal_mode": "delete", "sqlite_synchronous": 0}
                tuning["sqlite_secure_delete"] = 1
                super().__init__(self._folder, 5, _JsonOnlyDisk, **self._settings, **tuning)
                self._built = True
            return action()
        except UnicodeDecodeError as error:  # how SQLite reports some damaged schemas
            raise sqlite3.DatabaseError("malformed") from error
        finally:
            with suppress(AttributeError):  # it failed before there was anything to close
                self.close()


class FileStore(DiskStore):
    """A DiskStore for large binary values, which are streamed and never copied whole."""

    _settings: ClassVar[dict[str, int]] = {"size_limit": 2**30, "cull_limit": 0}

    def open_file(self, key: str) -> BinaryIO | None:
        """Open a value for reading, or return None if it is absent."""
        stream = self._call(lambda: self.get(key, read=True))
        return stream if isinstance(stream, io.BufferedReader) else None

    def write_file(self, key: str, chunks: Sequence[memoryview], tags: Sequence[str]) -> None:
        """Keep the chunks as one value, evicting the oldest values first if the store is full."""

        def write() -> None:
            remaining = filter(len, chunks)
            stream = SimpleNamespace(read=lambda _: next(remaining, b""))
            self.cull()
            with self.transact():  # or `remove_orphans` would take the file for an orphan
                self.set(key, stream, read=True, tag=" ".join(tags))

        self._call(write)

    def remove_orphans(self) -> None:
        """Remove files that no entry names, as a full disk or a killed writer leaves them."""

        def remove() -> None:
            with self.transact():
                named = {name for (name,) in self._sql("SELECT filename FROM Cache").fetchall()}
                for path in list(Path(self._folder).glob("*/**/*")):
                    if (
                        path.is_file()
                        and (name := str(path.relative_to(self._folder))) not in named
                    ):
                        self.disk.remove(name)

        self._call(remove)


def _is_transient(error: Exception) -> bool:
    """Say whether the fault lies outside the database: a lock, a full disk or a missing file."""
    name = getattr(error, "sqlite_errorname", "")
    outside = ("BUSY", "LOCKED", "FULL", "IOERR", "CANTOPEN", "READONLY")
    return any(word in name for word in outside) or "no such table" in str(error)


class RedisStore:
    """A Store in Redis, which several machines can share."""

    def __init__(self, url: str, name: str) -> None:
        try:  # one retry replaces a connection that a restart of Redis has closed
            retry = Retry(NoBackoff(), 1, (redis.ConnectionError,))
            self._redis: Any = redis.Redis.from_url(url, retry=retry, **REDIS_TIMEOUTS)
        except ValueError as error:
            raise InputError(
                "PREMIA_REDIS_URL is not an address of Redis. Set it like redis://localhost:6379/0."
            ) from error
        self._prefix = f"premia:{name}:"
        self._url = url

    def read(self, key: str) -> Any:
        return _unpacked(self._call(self._redis.get, self._prefix + key))

    def write(self, key: str, value: Any, seconds: float, tags: Sequence[str] = ()) -> None:
        milliseconds = round(1000 * seconds)

        def write() -> None:
            batch = self._redis.pipeline().set(self._prefix + key, _packed(value), px=milliseconds)
            for name in map(self._tag_key, tags):
                batch.sadd(name, self._prefix + key).pexpire(name, milliseconds)
            batch.execute()

        self._call(write)

    def remove(self, key: str) -> None:
        self._call(self._redis.delete, self._prefix + key)

    def remove_tagged(self, tag: str) -> None:
        name = self._tag_key(tag)
        self._call(self._redis.delete, name, *self._call(self._redis.smembers, name))

    def _tag_key(self, tag: str) -> str:
        return f"{self._prefix}tag:{tag}"

    def update(self, key: str, change: Change[T], seconds: float | None = None) -> T:
        name = self._prefix + key

        def transact(pipe: Any) -> T:
            value, answer = change(_unpacked(pipe.get(name)))
            pipe.multi()
            pipe.set(name, _packed(value), px=seconds and round(1000 * seconds))
            return answer

        return self._call(self._redis.transaction, transact, name, value_from_callable=True)

    def now(self) -> float:
        seconds, microseconds = self._call(self._redis.time)
        return float(seconds + microseconds / 1e6)

    def _call(self, method: Callable[..., T], *args: Any, **options: Any) -> T:
        if time.monotonic() < _skip_until.get(self._url, 0):
            raise UnavailableError("Redis has just timed out")
        try:
            return method(*args, **options)
        except (redis.RedisError, OSError) as error:
            if isinstance(error, redis.TimeoutError):
                _skip_until[self._url] = time.monotonic() + _SKIP_SECONDS
            raise UnavailableError(f"{type(error).__name__}: {error}") from error


def _packed(value: Any) -> bytes:
    return zlib.compress(json.dumps(value).encode(), 1)


def _unpacked(content: bytes | None) -> Any:
    with suppress(ValueError, zlib.error):
        return json.loads(zlib.decompress(content or b""))
    return None


_on_disk, _in_files, _in_redis = cache(DiskStore), cache(FileStore), cache(RedisStore)


def open_store(name: str) -> Store:
    """Return the store with this name: in Redis where that is set, and otherwise on the disk."""
    if url := settings.redis_url():
        return _in_redis(url, name)
    return _on_disk(str(settings.home() / "cache" / name))


def open_file_store(name: str) -> FileStore:
    """Return the store of files with this name, which is on the disk even where Redis is set."""
    return _in_files(str(settings.home() / "cache" / name))


def _after_fork() -> None:
    global _lock
    _lock = threading.RLock()
    _in_redis.cache_clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
