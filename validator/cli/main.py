"""The commands. Each imports its work only when it runs."""

import sys
import traceback
from pathlib import Path
from typing import Annotated

import typer

from validator.cli import options as o
from validator.errors import IcvError

app = typer.Typer(
    help="Check OWL axioms and SHACL shapes as integrity constraints, inside your SPARQL store.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"owl-icv {version('owl-icv')}")
        raise typer.Exit


@app.callback()
def _common(
    _version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


@app.command()
def demo(listen: o.Listen = None, interval: o.DemoInterval = "3s") -> None:
    """Run the daemon on built-in data that keeps changing."""
    from validator.cli.serve import serve_demo

    serve_demo(listen, interval)


@app.command()
def check(
    context: typer.Context,
    model: o.Model = None,
    constraints: o.Constraints = None,
    constraints_graph: o.ConstraintGraphs = None,
    ontology: o.Ontology = None,
    reasoning: o.Reasoning = None,
    semantics: o.Semantics = None,
    redundant_types: o.RedundantTypes = False,
    ignore_imports: o.IgnoreImports = False,
    fetch_imports: o.FetchImports = False,
    skip_imported: o.SkipImported = False,
    skip_unsupported: o.SkipUnsupported = False,
    ask: o.Ask = False,
    config: o.Config = None,
    target: o.Targets = None,
    endpoint: o.Endpoint = None,
    data: o.Data = None,
    graph: o.Graphs = None,
    union_graphs: o.UnionGraphs = False,
    told: o.Told = False,
    store: o.Store = None,
    user: o.User = None,
    password_file: o.PasswordFile = None,
    deadline: o.Deadline = None,
    allow_empty: o.AllowEmpty = False,
    replica: o.Replicas = None,
    concurrency: o.Concurrency = None,
    budget: o.Budget = None,
    output: o.CheckFormat = o.ReportFormat.TEXT,
    limit: o.Limit = None,
    fail_on: o.FailOn = o.Level.INFO,
    baseline: o.Baseline = None,
    update_baseline: o.UpdateBaseline = False,
) -> None:
    """Check once. Exits 0 if the data conforms, 1 on violations, 2 if anything went unchecked."""
    from validator.cli.check import Reporting, check_once
    from validator.cli.flags import Flags

    how = Reporting(output, limit, fail_on, baseline, update_baseline)
    check_once(Flags.of(context.params), how)


@app.command()
def serve(
    context: typer.Context,
    model: o.Model = None,
    constraints: o.Constraints = None,
    constraints_graph: o.ConstraintGraphs = None,
    ontology: o.Ontology = None,
    reasoning: o.Reasoning = None,
    semantics: o.Semantics = None,
    redundant_types: o.RedundantTypes = False,
    ignore_imports: o.IgnoreImports = False,
    fetch_imports: o.FetchImports = False,
    skip_imported: o.SkipImported = False,
    skip_unsupported: o.SkipUnsupported = False,
    ask: o.Ask = False,
    config: o.Config = None,
    endpoint: o.Endpoint = None,
    data: o.Data = None,
    graph: o.Graphs = None,
    union_graphs: o.UnionGraphs = False,
    told: o.Told = False,
    store: o.Store = None,
    user: o.User = None,
    password_file: o.PasswordFile = None,
    deadline: o.Deadline = None,
    allow_empty: o.AllowEmpty = False,
    replica: o.Replicas = None,
    concurrency: o.Concurrency = None,
    budget: o.Budget = None,
    interval: o.Interval = None,
    listen: o.Listen = None,
    state: o.State = None,
    log_format: o.LogFormat = None,
) -> None:
    """Check on a schedule, and serve metrics and a status page."""
    from validator.cli.flags import Flags
    from validator.cli.serve import serve_targets

    serve_targets(Flags.of(context.params), listen, state, log_format)


@app.command("compile")
def compile_(
    context: typer.Context,
    model: o.Model = None,
    constraints: o.Constraints = None,
    ontology: o.Ontology = None,
    reasoning: o.Reasoning = None,
    semantics: o.Semantics = None,
    redundant_types: o.RedundantTypes = False,
    ignore_imports: o.IgnoreImports = False,
    fetch_imports: o.FetchImports = False,
    skip_imported: o.SkipImported = False,
    skip_unsupported: o.SkipUnsupported = False,
    config: o.Config = None,
    target: o.Targets = None,
    graph: o.Graphs = None,
    store: o.Store = None,
    no_same_as: o.NoSameAs = False,
    output: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Show each constraint in words, as DCQ-not, and as ASK and SELECT queries."""
    from validator.cli.compile import show_compiled
    from validator.cli.flags import Flags

    raise typer.Exit(show_compiled(Flags.of(context.params), output, aliases=not no_same_as))


@app.command()
def doctor(
    context: typer.Context,
    model: o.Model = None,
    constraints: o.Constraints = None,
    constraints_graph: o.ConstraintGraphs = None,
    ontology: o.Ontology = None,
    reasoning: o.Reasoning = None,
    semantics: o.Semantics = None,
    redundant_types: o.RedundantTypes = False,
    ignore_imports: o.IgnoreImports = False,
    fetch_imports: o.FetchImports = False,
    skip_imported: o.SkipImported = False,
    skip_unsupported: o.SkipUnsupported = False,
    config: o.Config = None,
    target: o.Targets = None,
    endpoint: o.Endpoint = None,
    data: o.Data = None,
    graph: o.Graphs = None,
    union_graphs: o.UnionGraphs = False,
    told: o.Told = False,
    store: o.Store = None,
    user: o.User = None,
    password_file: o.PasswordFile = None,
    deadline: o.Deadline = None,
    allow_empty: o.AllowEmpty = False,
    output: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Say whether the answers can be trusted. Exits 1 if they may mislead, 2 if it can't tell."""
    from validator.cli.doctor import show_diagnosis
    from validator.cli.flags import Flags

    raise typer.Exit(show_diagnosis(Flags.of(context.params), output))


@app.command()
def query(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(help="A SELECT or ASK query of triple patterns.", metavar="QUERY_FILE")
    ],
    ontology: o.Ontology = None,
    model: o.Model = None,
    reasoning: o.Reasoning = None,
    ignore_imports: o.IgnoreImports = False,
    fetch_imports: o.FetchImports = False,
    endpoint: o.Endpoint = None,
    data: o.Data = None,
    graph: o.Graphs = None,
    union_graphs: o.UnionGraphs = False,
    told: o.Told = False,
    store: o.Store = None,
    user: o.User = None,
    password_file: o.PasswordFile = None,
    deadline: o.Deadline = None,
    allow_empty: o.AllowEmpty = False,
    show_rewriting: o.ShowRewriting = False,
    output: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Give the certain answers of a conjunctive query. Exits 1 if the data is inconsistent."""
    from validator.cli.flags import Flags
    from validator.cli.query import answer_query

    raise typer.Exit(
        answer_query(Flags.of(context.params), file, output, show_rewriting=show_rewriting)
    )


@app.command()
def profile(
    files: Annotated[
        list[Path], typer.Argument(help="The files of one ontology.", metavar="FILE...")
    ],
    ignore_imports: o.IgnoreImports = False,
    fetch_imports: o.FetchImports = False,
    output: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Say whether an ontology is in OWL 2 EL, QL and RL, and name each axiom that is not."""
    from validator.cli.profile import show_profiles
    from validator.reading.imports import Importing

    show_profiles(files, output, Importing.of(ignore=ignore_imports, fetch=fetch_imports))


@app.command()
def check_config(file: Annotated[Path, typer.Argument(help="The YAML file.")]) -> None:
    """Read a configuration file and all that it names, without asking any store."""
    from validator.cli.serve import verify_config

    raise typer.Exit(verify_config(file))


def main() -> None:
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
