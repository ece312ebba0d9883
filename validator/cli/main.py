"""The commands. Each imports its work only when it runs."""

import sys
import traceback
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from validator.cli import options as o
from validator.cli.commands import with_flags
from validator.cli.guard import options as g
from validator.cli.help import Command, Group
from validator.cli.pipes import outlive_the_reader
from validator.errors import IcvError

if TYPE_CHECKING:
    from validator.cli.flags import Flags

app = typer.Typer(
    cls=Group,
    help="Check OWL axioms and SHACL shapes as integrity constraints, inside your SPARQL store.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
command = partial(app.command, cls=Command)


def _show_version(*, wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"owl-icv {version('owl-icv')}")
        raise typer.Exit


@app.callback()
def _common(
    *,
    _version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


@command()
def demo(listen: o.Listen = None, interval: o.DemoInterval = "3s") -> None:
    """Run the daemon on built-in data that keeps changing."""
    from validator.cli.serve import serve_demo

    serve_demo(listen, interval)


@command()
@with_flags("check")
def check(
    flags: "Flags",
    *,
    output: o.CheckFormat = o.ReportFormat.TEXT,
    limit: o.Limit = None,
    fail_on: o.FailOn = o.Level.INFO,
    baseline: o.Baseline = None,
    update_baseline: o.UpdateBaseline = False,
    change: o.ChangeFile = None,
) -> None:
    """Check once. Exits 0 if the data conforms, 1 on violations, 2 if anything went unchecked."""
    from validator.cli.check import Reporting, check_once

    how = Reporting(
        output=output,
        limit=limit,
        fail_on=fail_on,
        baseline=baseline,
        update_baseline=update_baseline,
        change=change,
    )
    check_once(flags, how)


@command()
@with_flags("serve")
def serve(
    flags: "Flags",
    listen: o.Listen = None,
    state: o.State = None,
    log_format: o.LogFormat = None,
    notify: o.Notify = None,
    external_url: o.ExternalUrl = None,
) -> None:
    """Check on a schedule, and serve metrics and a status page."""
    from validator.cli.serve import serve_targets

    serve_targets(flags, listen, state, log_format, notify or (), external_url)


# The first word that is no flag of ours starts the command, so its own flags are left alone.
@command(context_settings={"allow_interspersed_args": False})
def guard(
    command: Annotated[list[str], typer.Argument(help="The load, after --.", metavar="COMMAND")],
    *,
    url: g.Url,
    target: g.Targets = None,
    hold_for: g.HoldFor = "1h",
    retry_for: g.RetryFor = "1m",
    timeout: g.Timeout = "1h",
    token_file: g.TokenFile = None,
    user: g.User = None,
    password_file: g.PasswordFile = None,
    ca_file: g.CaFile = None,
) -> None:
    """Run a load under a hold. Exits 0 if it passed, 1 if not, 2 if it broke or got no verdict."""
    from validator.cli.guard.client import DaemonClient
    from validator.cli.guard.loading import guard_load
    from validator.cli.guard.login import access_from

    access = access_from(token_file, user, password_file, ca_file)
    patience = g.Patience(
        hold=g.seconds("--for", hold_for),
        retry=g.seconds("--retry-for", retry_for),
        verdict=g.seconds("--timeout", timeout),
    )
    raise typer.Exit(guard_load(command, DaemonClient(url, access), target or [], patience))


@command("compile")
@with_flags("compile")
def compile_(
    flags: "Flags",
    *,
    exact: o.Exact = False,
    no_same_as: o.NoSameAs = False,
    output: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Show each constraint in words, as DCQ-not, and as a SPARQL query."""
    from validator.cli.compile import show_compiled

    raise typer.Exit(show_compiled(flags, output, aliases=not no_same_as, exact=exact))


@command()
@with_flags("doctor")
def doctor(flags: "Flags", *, deep: o.Deep = False, output: o.OutputFormat = o.Format.TEXT) -> None:
    """Say whether the answers can be trusted. Exits 1 if they may mislead, 2 if it can't tell."""
    from validator.cli.doctor import show_diagnosis

    raise typer.Exit(show_diagnosis(flags, output, deep=deep))


@command()
@with_flags("query")
def query(
    flags: "Flags",
    file: Annotated[
        Path,
        typer.Argument(
            help="A SELECT or ASK query of triple patterns and UNION.", metavar="QUERY_FILE"
        ),
    ],
    *,
    show_rewriting: o.ShowRewriting = False,
    output: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Give the certain answers of a union of conjunctive queries. Exits 1 if the data is inconsistent."""
    from validator.cli.query import answer_query

    raise typer.Exit(answer_query(flags, file, output, show_rewriting=show_rewriting))


@command()
@with_flags("profile")
def profile(
    flags: "Flags",
    files: o.OntologyFiles,
    output: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Say whether an ontology is in OWL 2 EL, QL and RL, and name each axiom that is not."""
    from validator.cli.profile import show_profiles

    show_profiles(flags, files, output)


@command()
@with_flags("classify")
def classify(
    flags: "Flags",
    files: o.OntologyFiles,
    output: o.ClassifyFormat = o.HierarchyFormat.TEXT,
) -> None:
    """Show the entailed hierarchy, and classes that can have no member. Exits 1 if inconsistent."""
    from validator.cli.classify import show_hierarchy

    raise typer.Exit(show_hierarchy(flags, files, output))


@command()
def check_config(file: Annotated[Path, typer.Argument(help="The YAML file.")]) -> None:
    """Read a configuration file and all that it names, without asking any store."""
    from validator.cli.serve import verify_config

    raise typer.Exit(verify_config(file))


def main() -> None:
    outlive_the_reader()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="owl-icv")
    except IcvError as error:
        print(f"owl-icv: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception:
        # Python's own exit code for this is 1, which would read as "violations".
        traceback.print_exc()
        print(
            "owl-icv: this is a fault in owl-icv itself, and nothing was checked", file=sys.stderr
        )
        sys.exit(2)
