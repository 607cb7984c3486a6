"""The folder in which a save works: its lock, its journal and the final rename."""

import errno
import os
import shutil
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from xjmfa._archive.interrupts import uninterrupted
from xjmfa._errors import Remedy, XjmfaError, XjmfaWarning, warn
from xjmfa._wording import size_text

if TYPE_CHECKING:
    from filelock import BaseFileLock

SPARE_BYTES = 2**20
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Staging:
    """Beside the target, so that the rename stays within one file system and is atomic."""

    def __init__(self, target: Path, overwrite: bool) -> None:
        self.target, self.overwrite = target, overwrite
        self.folder = target.parent / f"{target.name}.partial"
        self.blocks = self.folder / "blocks"
        self.compressed = self.folder / "compressed"
        self.journal = self.folder / "journal"
        self.lock = self.folder / "lock"
        self.owner = self.folder / "owner"  # who holds the lock, for a message

    def check_target(self) -> None:
        name = repr(str(self.target))
        if not self.target.parent.is_dir():
            raise XjmfaError(f"Cannot write {name}: its folder does not exist. Create it first.")
        if self.target.exists():
            if not self.target.is_file():
                raise XjmfaError(f"Cannot write {name}: it is a folder or a device, not a file.")
            if not self.overwrite:
                raise XjmfaError(f"{name} exists. To replace it, pass `overwrite=True`.")
            if not os.access(self.target, os.W_OK):
                raise XjmfaError(f"Cannot write {name}: it is read-only.")

    def check_room(self, n_bytes: int) -> None:
        free = shutil.disk_usage(self.folder).free
        if n_bytes + SPARE_BYTES > free:
            raise XjmfaError(
                f"Saving {str(self.target)!r} needs {size_text(n_bytes + SPARE_BYTES)} of disk, "
                f"but {size_text(free)} is free. Make room, or save less:",
                remedy=Remedy(
                    "`keep='exponents'`, `dtype='float32'` or a summary.",
                    "`keep='exponents'` or `dtype='float32'`.",
                ),
            )

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:
            failed = f"Writing {str(self.target)!r} failed"
            again = "run it again: it resumes from the finished blocks."
            free = SPARE_BYTES
            with suppress(OSError):  # the share may be gone
                free = shutil.disk_usage(self.folder).free
            # netCDF reports a full disk as no more than "HDF error", with a negative code or none.
            code = getattr(error, "errno", None) or 0
            if code > 0 and code not in NO_ROOM and free >= SPARE_BYTES:
                raise XjmfaError(
                    f"{failed} ({error}). Check that its folder can be reached and written, and "
                    f"{again}"
                ) from error
            raise XjmfaError(
                f"{failed} ({error}), with {size_text(free)} of disk free. If the disk or your "
                f"quota is full, make room and {again}"
            ) from error

    def read_journal(self) -> tuple[str, dict[int, int]]:
        """The fingerprint of an earlier save, and the checksum of each block that it finished."""
        try:
            first, *lines = self.journal.read_text("ascii", "replace").split("\n")
        except FileNotFoundError:
            return "", {}
        entries = [e for e in map(str.split, lines) if len(e) == 2 and "".join(e).isdigit()]
        return first, {int(number): int(checksum) for number, checksum in entries}

    def record(self, fingerprint: str, number: int, checksum: int) -> None:
        # The line end comes first, so that a line cut short by a crash spoils no later one.
        with self.journal.open("a") as file:
            file.write(f"{'' if file.tell() else fingerprint}\n{number} {checksum}")

    def discard(self) -> None:
        for path in (self.journal, self.blocks, self.compressed):
            path.unlink(missing_ok=True)

    def publish(self, finished: Path) -> None:
        name, refusal = repr(str(self.target)), None
        with self.writing():
            _flush(finished, os.O_RDWR)
        self.check_target()
        try:
            if self.target.exists() and self.target.stat().st_mode != finished.stat().st_mode:
                shutil.copymode(self.target, finished)
        except OSError as error:  # many network shares have no permissions to set
            refusal = error.strerror
        with uninterrupted():
            try:
                os.replace(finished, self.target)
            except OSError as error:
                raise XjmfaError(
                    f"The finished file could not be renamed to {name}: {error.strerror}. Close "
                    "any program or open result that uses it, check that you may replace it, and "
                    "run it again: it resumes from the finished blocks."
                ) from error
            with suppress(OSError):  # not every system can flush a folder
                _flush(self.target.parent, os.O_RDONLY)
            with suppress(OSError):  # the save has succeeded, whatever is left behind
                self.discard()
        if refusal:
            warn(
                XjmfaWarning(
                    f"{name} is saved, but could not be given the permissions of the file that it "
                    f"replaces: {refusal}. Check who may read it."
                )
            )

    def in_use(self) -> XjmfaError:
        owner = ""
        with suppress(OSError):
            owner = f" ({self.owner.read_text('utf-8', 'replace')[:200]})"
        return XjmfaError(
            f"Another save is writing {str(self.target)!r}{owner}. Wait for it, or choose another "
            "path. On a network share, a machine that has died can leave its lock behind: if you "
            f"are sure of that, delete {str(self.lock)!r} and run this again to resume."
        )


def _flush(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def staged(path: str | os.PathLike[str], overwrite: bool) -> Iterator[Staging]:
    """Sole use of the staging folder of ``path``. The lock ends with its process."""
    from filelock import FileLock

    staging = Staging(Path(os.path.realpath(os.path.expanduser(path))), overwrite)
    lock = FileLock(staging.lock, timeout=0)
    try:
        with uninterrupted():
            _acquire(staging, lock)
        staging.check_target()  # another save may have finished since the first look
        yield staging
    finally:
        with uninterrupted():
            if lock.is_locked:
                _release(staging, lock)


def _acquire(staging: Staging, lock: "BaseFileLock") -> None:
    try:
        staging.check_target()
        staging.folder.mkdir(exist_ok=True)
        lock.acquire()
    except TimeoutError:
        raise staging.in_use() from None
    except OSError as error:
        reason = "a file is in the way" if error.errno == errno.EEXIST else error.strerror
        raise XjmfaError(f"Cannot write {str(staging.folder)!r}: {reason}.") from error
    since = time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime())
    with suppress(OSError):  # it serves only a message
        owner = f"process {os.getpid()} on {socket.gethostname()!r}, since {since}"
        staging.owner.write_text(owner, "utf-8")


def _release(staging: Staging, lock: "BaseFileLock") -> None:
    # While the lock is held, so that no other save can lock a file that is then removed.
    with suppress(OSError):
        staging.owner.unlink(missing_ok=True)
        if not staging.journal.exists():
            staging.discard()
            staging.lock.unlink()
    lock.release()
    with suppress(OSError):
        staging.folder.rmdir()
