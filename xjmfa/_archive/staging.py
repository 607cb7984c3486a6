"""The folder in which a save works: its lock, its journal and the final rename."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from xjmfa._errors import Remedy, XjmfaError
from xjmfa._wording import size_text

SPARE_BYTES = 2**20


@dataclass(frozen=True)
class Staging:
    """Beside the target, so that the rename stays within one file system and is atomic."""

    target: Path
    overwrite: bool

    @property
    def folder(self) -> Path:
        return self.target.with_name(self.target.name + ".partial")

    @property
    def blocks(self) -> Path:
        return self.folder / "blocks"

    @property
    def compressed(self) -> Path:
        return self.folder / "compressed"

    @property
    def journal(self) -> Path:
        return self.folder / "journal"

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

    def read_journal(self, fingerprint: str) -> dict[int, int]:
        """The checksum of each block that was finished for ``fingerprint``."""
        try:
            first, *lines = self.journal.read_text("ascii", "replace").split("\n")
        except FileNotFoundError:
            return {}
        entries = [line.split() for line in lines] if first == fingerprint else []
        return {int(e[0]): int(e[1]) for e in entries if len(e) == 2 and "".join(e).isdigit()}

    def record(self, fingerprint: str, number: int, checksum: int) -> None:
        # The line end comes first, so that a line cut short by a crash spoils no later one.
        with self.journal.open("a") as file:
            file.write(f"{'' if file.tell() else fingerprint}\n{number} {checksum}")

    def discard(self) -> None:
        for path in (self.journal, self.blocks, self.compressed):
            path.unlink(missing_ok=True)

    def publish(self, finished: Path) -> None:
        _flush(finished, os.O_RDWR)
        self.check_target()
        if self.target.exists():
            shutil.copymode(self.target, finished)
        os.replace(finished, self.target)
        with suppress(OSError):  # not every system can flush a folder
            _flush(self.target.parent, os.O_RDONLY)
        self.discard()


def _flush(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def staged(path: str | os.PathLike[str], overwrite: bool) -> Iterator[Staging]:
    """Sole use of the staging folder of ``path``. The lock ends with its process."""
    from filelock import FileLock, Timeout

    staging = Staging(Path(os.path.realpath(os.path.expanduser(path))), overwrite)
    lock = FileLock(staging.folder / "lock", timeout=0)
    try:
        staging.check_target()
        staging.folder.mkdir(exist_ok=True)
        lock.acquire()
    except Timeout:
        raise XjmfaError(
            f"Another save is writing {str(staging.target)!r}. Wait for it, or choose another path."
        ) from None
    except OSError as error:
        reason = "a file is in the way" if error.errno == errno.EEXIST else error.strerror
        raise XjmfaError(f"Cannot write {str(staging.folder)!r}: {reason}.") from error
    try:
        staging.check_target()  # another save may have finished since the first look
        yield staging
    finally:
        # While the lock is held, so that no other save can lock a file that is then removed.
        if not staging.journal.exists():
            with suppress(OSError):
                staging.discard()
                os.unlink(lock.lock_file)
        lock.release()
        with suppress(OSError):
            staging.folder.rmdir()
