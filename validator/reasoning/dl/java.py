"""Running a reasoner of the owlready2 package on the user's Java, within its caps."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from validator.errors import InputError, SolverError
from validator.logic.durations import duration_words
from validator.logic.modes import Reasoner
from validator.logic.names import printable

MOST_MEMORY = 2 << 30
TITLES = {Reasoner.PELLET: "Pellet", Reasoner.HERMIT: "HermiT"}
_MAIN = {
    Reasoner.PELLET: "pellet.Pellet",
    Reasoner.HERMIT: "org.semanticweb.HermiT.cli.CommandLine",
}
_OPTIONS = (
    *("-Xss64m", "-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError", "-XX:-UsePerfData"),
    *("-Dfile.encoding=UTF-8", "-Duser.language=en"),
)
# Below this many characters, Java's optimising compiler costs more time than it saves.
_SMALL_INPUT = 20_000


@dataclass(frozen=True, slots=True)
class Output:
    reasoner: Reasoner
    code: int
    text: str
    log: str

    def failure(self) -> SolverError:
        lines = [each for each in self.log.splitlines() if each and not each[0].isspace()]
        causes = [each for each in lines if "Exception" in each or "Error" in each]
        said = next(iter(causes or lines), "it gave no answer").rpartition('thread "main" ')[2]
        return SolverError(
            f"{TITLES[self.reasoner]} failed: {printable(said[:200])}. Try the other --reasoner."
        )


def what_is_missing() -> str | None:
    """Says what to install, unless the reasoners can run."""
    lacking = []
    if not find_spec("owlready2"):
        lacking.append("the extra dl (in a clone of owl-icv, run: pip install '.[dl]')")
    if not _java():
        lacking.append("Java 11 or later, on the PATH or at JAVA_HOME (apt install default-jre)")
    return " and ".join(lacking) or None


def require_reasoner(user: str) -> None:
    if lacking := what_is_missing():
        raise InputError(f"{user} needs {lacking}")


def run_reasoner(
    reasoner: Reasoner, arguments: Sequence[str], document: str, seconds: float
) -> Output:
    """Runs its command line on one ontology. Raises `SolverError` if it passes a cap."""
    require_reasoner(title := TITLES[reasoner])
    try:
        with TemporaryDirectory(prefix="owl-icv-") as folder:
            path = Path(folder, "ontology.ofn")
            path.write_text(document, encoding="utf-8")
            command = [*_command(reasoner, len(document)), *arguments, path.as_uri()]
            done = Output(reasoner, *_finished(command, folder, seconds))
    except subprocess.TimeoutExpired:
        raise SolverError(
            f"{title} passed the deadline of {duration_words(seconds)}. Raise --deadline, try "
            "the other --reasoner, or give only the part of the ontology that matters."
        ) from None
    except OSError as error:
        raise SolverError(f"{title} could not be run: {error.strerror}") from None
    if done.code < 0 or "OutOfMemoryError" in done.log + done.text[-1000:]:
        raise SolverError(f"{title} passed the limit of {MOST_MEMORY >> 20:,} MiB, or was killed")
    return done


def _java() -> str | None:
    home = os.environ.get("JAVA_HOME")
    return (home and shutil.which("java", path=Path(home, "bin"))) or shutil.which("java")


def _command(reasoner: Reasoner, size: int) -> list[str]:
    # The package is only found. Importing it would load its own triple store.
    package, java = find_spec("owlready2"), _java()
    assert package
    assert package.origin
    assert java
    home = Path(package.origin).with_name(reasoner.value)
    quick = ["-XX:TieredStopAtLevel=1"] if size < _SMALL_INPUT else []
    classes = f"{home}{os.pathsep}{home / '*'}"
    return [java, f"-Xmx{MOST_MEMORY >> 20}m", *_OPTIONS, *quick, "-cp", classes, _MAIN[reasoner]]


def _finished(command: Sequence[str], folder: str, seconds: float) -> tuple[int, str, str]:
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            _cap_processor_time(process.pid, seconds)
            text, log = process.communicate(timeout=seconds)
        finally:
            process.kill()
    return process.returncode, text, log


def _cap_processor_time(pid: int, seconds: float) -> None:
    """Has the system end a reasoner that outlives us, as when the daemon is killed."""
    if sys.platform == "linux":
        import resource

        most = int(4 * seconds) + 10
        with suppress(OSError, ValueError, OverflowError):
            resource.prlimit(pid, resource.RLIMIT_CPU, (most, most))
