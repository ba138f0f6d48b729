"""The commands, grouped by task."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from presymp.cli import decisions, fit, registry, simulate, tables
from presymp.cli.flags import with_flags
from presymp.core.errors import InputError
from presymp.core.version import __version__

_GROUPS = {
    "fit": "Estimate timing from a line list, delays, pairs or households.",
    "import": "Convert another library of estimates to registry rows.",
}
TASKS: dict[str, dict[str, Any]] = {
    "Simulate from published estimates": {
        "simulate-a": simulate.simulate_a,
        "simulate-b": simulate.simulate_b,
        "estimate": simulate.estimate,
        "pool": simulate.pool,
        "pathogens": simulate.pathogens,
    },
    "Fit raw data": {"fit": (fit.cases, fit.incubation, fit.intervals, fit.pairs, fit.households)},
    "From timing to decisions": {
        "scenario": decisions.scenario,
        "control": decisions.control,
        "quarantine": decisions.quarantine,
        "export": decisions.export,
    },
    "Write tables and reports": {
        "tables": tables.tables,
        "refresh": tables.refresh,
        "report": tables.report,
        "verify": tables.verify,
    },
    "Keep a registry": {
        "list": registry.list_rows,
        "check": registry.check,
        "init": registry.init,
        "import": (registry.epiparameter, registry.epireview),
    },
}


_ELSEWHERE = {
    "brief": (
        "For a brief on a line list, run presymp fit cases FILE --output brief.html. For one on a "
        "saved fit or on published estimates, run presymp report --source NAME --output brief.html."
    ),
    "tracing": (
        "For how far back to trace, and what tracing can control, run presymp control --traced "
        "0.8. For how long to watch contacts, run presymp quarantine."
    ),
}
"""Names that people try, with the commands that do those jobs."""


class _ByTask(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] in _ELSEWHERE and not ctx.resilient_parsing:
            raise InputError(f"There is no command {args[0]}. {_ELSEWHERE[args[0]]}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for task, commands in TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [
                        (name.ljust(10), self.commands[name].get_short_help_str(80))
                        for name in commands
                    ]
                )


def _print_version(asked: bool) -> None:
    if asked:
        print(f"presymp {__version__}")
        raise typer.Exit


def _presymp(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """How much transmission happens before symptoms, and when?"""


def build_app(wanted: str = "") -> typer.Typer:
    """Each command takes time to build, so if one has this name, it is the only one."""
    app = typer.Typer(
        cls=_ByTask,
        callback=_presymp,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # importing rich would double the time that --help takes
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
        epilog="Each command's --help has an example. Exit: 0 done, 1 a check failed, 2 bad input.",
    )
    commands = {name: command for task in TASKS.values() for name, command in task.items()}
    for name in [wanted] if wanted in commands else commands:
        if name in _GROUPS:
            group = typer.Typer(help=_GROUPS[name], rich_markup_mode=None, no_args_is_help=True)
            for each in commands[name]:
                group.command()(with_flags(each))
            app.add_typer(group, name=name)
        else:
            is_open = dict.fromkeys(
                ("allow_extra_args", "ignore_unknown_options"), name == "estimate"
            )
            app.command(name, context_settings=is_open)(with_flags(commands[name]))
    return app
