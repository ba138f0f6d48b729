"""Results to standard output or a file; notes and progress to standard error."""

import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from presymp.cli.destinations import ending_cautions, format_of, writable
from presymp.core.arguments import as_flags
from presymp.core.errors import InputError, Problem
from presymp.core.files import resolved, write_whole
from presymp.core.notes import Note
from presymp.core.parallel import Progress
from presymp.core.places import grouped
from presymp.core.results import Exclusion, Result
from presymp.core.stored_notes import note_to_json
from presymp.core.text import TERMINAL, Worded, listed
from presymp.core.values import Value, frozen
from presymp.options.settings import Reading, Run, Settings, setting
from presymp.tabular.sources import table_files
from presymp.views import render
from presymp.views.latex import as_latex

if TYPE_CHECKING:
    from presymp.registry.registry import Registry

AnyRun = TypeVar("AnyRun", bound=Run)

_FEW_LEFT_OUT = 3
_READER_LEFT = 141
"""The exit code that a shell gives any command whose pipe is closed, as by `head`."""


def say(message: Problem | str, label: str = "") -> None:
    """Print to standard error. If that is closed or full, the result must still be written."""
    text = message.worded(TERMINAL) if isinstance(message, Problem | Worded) else as_flags(message)
    if sys.stderr:
        with suppress(OSError):
            print(render.printable(f"{label}: {text}" if label else text), file=sys.stderr)


def write_out(text: str, encoding: str = "") -> None:
    """Text for people follows the terminal's encoding. A user's character that it lacks is escaped.

    presymp's own tables keep to characters that a Windows console has.
    """
    if sys.stdout is None:  # a result that needs it was refused before the work
        return
    try:
        sys.stdout.buffer.write(text.encode(encoding or sys.stdout.encoding, "backslashreplace"))
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python would try the rest again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise SystemExit(_READER_LEFT) from error
        message = f"cannot write: {error.strerror}. Check where it leads."
        raise InputError(Problem(message, "standard output")) from error


def protect(inputs: Iterable[Any], *outputs: Path | None) -> None:
    """Refuse to write a result over a file that it was made from, or over another result."""
    targets = [resolved(output) for output in outputs if output]
    if len(set(targets)) < len(targets):
        raise InputError("Two outputs have the same path. Give each its own file.")
    files = [
        f for path in inputs if path and path.exists() for f in table_files(path, or_none=True)
    ]
    for output in outputs:
        if output and output.is_file() and any(output.samefile(file) for file in files):
            raise InputError(Problem("this is also an input. Write to another file.", str(output)))


def _left_out_lines(left_out: Mapping[str, str]) -> list[str]:
    by_reason = defaultdict(list)
    for name, reason in left_out.items():
        by_reason[reason].append(name)
    return [f"Left out {listed(names, 100)} ({reason})." for reason, names in by_reason.items()]


def _left_out_counts(left_out: Mapping[str, str]) -> list[str]:
    kinds = Counter("excluded" if isinstance(why, Exclusion) else why for why in left_out.values())
    counts = "; ".join(f"{count:,}: {kind}" for kind, count in kinds.items())
    return [f"Left out {len(left_out):,} rows ({counts}). See presymp check."]


@frozen
class Talker(Settings):
    """What a command says on standard error."""

    quiet: bool = setting(False, "No progress, notes or warnings.")

    def note(self, lines: Iterable[Problem | str], label: str = "note") -> None:
        for line in () if self.quiet else lines:
            say(line, "warning" if isinstance(line, Note) and line.is_warning else label)

    def load(self, path: Any, reading: Reading | None = None) -> "Registry":
        from presymp.registry.loading import as_registry

        registry = as_registry(path, reading)
        self.note(grouped(registry.warnings))
        return registry

    @contextmanager
    def progress(self, label: str) -> Iterator[Progress | None]:
        if self.quiet or not (sys.stderr and sys.stderr.isatty()):
            yield None
            return
        import logging

        from rich import console, progress

        with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
            library = logging.getLogger("presymp")  # says when it is compiling
            library.setLevel(logging.INFO)
            library.handlers = [logging.StreamHandler()]
            task = bar.add_task(label, total=1, visible=False)
            yield lambda done: bar.update(task, completed=done, visible=True)

    def run(
        self,
        label: str,
        compute: Callable[[Any, AnyRun], Value],
        first: Any,
        settings: AnyRun,
        **changes: Any,
    ) -> Value:
        """Call an engine with these settings, as its public function does, and show progress."""
        with self.progress(label) as progress:
            return compute(first, replace(settings, progress=progress, **changes))


@frozen
class Console(Talker):
    """And where its result goes, in what format."""

    format: Literal["table", "csv", "tsv", "json", "markdown", "latex"] | None = setting(
        None, "Default: what the --output file's ending says, or else table (export: csv)."
    )
    output: Path | None = setting(None, "Write the result to this file.", "FILE", parser=writable)
    usual: str = setting("table", "The format if nothing says otherwise.", flag=None)

    def check(self) -> None:
        if self.output and str(self.output) != "-":
            self.note(ending_cautions(self.output, self.style), "warning")
        elif sys.stdout is None:
            raise InputError("Standard output is closed. Open it, or give `output`.")

    @property
    def style(self) -> str:
        return format_of(self.output, self.format, self.usual)

    @property
    def for_people(self) -> bool:
        return self.style in ("table", "markdown", "latex", "html")

    def load(self, path: Any, reading: Reading | None = None) -> "Registry":
        protect([path], self.output)
        return super().load(path, reading)

    def show(
        self,
        result: Result,
        plot: Path | None = None,
        saved: Mapping[str, Any] | None = None,
        briefly: bool = False,
        **shown: Any,
    ) -> None:
        """`saved` adds to its JSON, and `shown` is for its views.

        `briefly` only counts the rows that are left out, if they are many.
        """
        draw(result, plot)
        unsaid = result.left_out_without_note
        only_counted = briefly and len(unsaid) > _FEW_LEFT_OUT
        self.note([*result.notes, *(_left_out_counts if only_counted else _left_out_lines)(unsaid)])
        extra = {
            "notes": [each.worded(TERMINAL) for each in result.notes],
            "coded_notes": list(map(note_to_json, result.notes)),
            "left_out": result.left_out,
            **(saved or {}),
        }
        views = result.views(**shown) if self.for_people else ()
        self.show_rows(result.rows(), result.settings, views, bool(shown.get("full")), extra)

    def show_rows(
        self,
        rows: Sequence[Mapping[str, Any]],
        settings: Mapping[str, Any],
        views: Sequence[render.View],
        wide: bool = False,
        extra: Mapping[str, Any] | None = None,
    ) -> None:
        if self.style == "json":
            self.write(render.as_json(rows, settings, extra or {}))
        elif self.style == "latex":
            self.write(as_latex(views))
        elif self.for_people:
            self.write(render.as_text(views, self.style, wide))
        else:
            self.write_rows(rows)

    def write_rows(self, rows: Sequence[Mapping[str, Any]], columns: Sequence[str] = ()) -> None:
        if self.style == "xlsx" and self.output:
            write_whole(self.output, render.as_xlsx(rows, columns))
        else:
            self.write(render.as_csv(rows, columns, "\t" if self.style == "tsv" else ","))

    def write(self, text: str) -> None:
        write_text(self.output, text, "" if self.style == "table" else "utf-8")


def draw(result: Result, plot: Path | None) -> None:
    if plot:
        from presymp.figures.style import render as figure_bytes

        write_whole(plot, figure_bytes(result.plot(), plot.suffix[1:].lower()))


def write_text(path: Path | None, text: str, encoding: str = "utf-8") -> None:
    """A file is always UTF-8. `encoding` is for standard output."""
    if path and str(path) != "-":
        write_whole(path, text.encode())
    else:
        write_out(text, encoding)


def write_rows(
    path: Path | None, rows: Sequence[Mapping[str, Any]], columns: Sequence[str] = ()
) -> None:
    """As CSV, unless the file's ending says TSV or xlsx."""
    Console(format="csv", output=path, quiet=True).write_rows(rows, columns)
