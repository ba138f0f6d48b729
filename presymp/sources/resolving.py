"""From whatever names a source to its timing: a registry's estimate or group, or a fit."""

from dataclasses import fields, replace
from pathlib import Path
from typing import TypeAlias

from presymp.core.errors import InputError
from presymp.inference.fit import Fit
from presymp.options import defaults
from presymp.options.settings import Preferred
from presymp.registry.loading import as_registry
from presymp.registry.registry import Registry
from presymp.registry.selection import with_library
from presymp.sources.from_fit import fit_source
from presymp.sources.published import Published
from presymp.sources.saved import SavedFit
from presymp.sources.settings import SourceSettings
from presymp.sources.source import Source

SourceLike: TypeAlias = Source | str | Path | Fit | None

_OPTIONS = tuple(
    option.name for option in fields(SourceSettings) if option.name not in ("jobs", "progress")
)
"""Those that can change a source."""


def as_source(source: SourceLike, settings: SourceSettings) -> Source:
    found = resolve(source, settings)
    return found.source() if isinstance(found, Published) else found


def options_of(settings: SourceSettings) -> SourceSettings:
    """Without a decision's own."""
    return SourceSettings(**settings.recorded(*_OPTIONS, "jobs"))


def resolve(
    source: SourceLike, settings: SourceSettings, needs_tost: bool = True
) -> Source | Published:
    """A published estimate's timing takes some work, which is left until it is asked for."""
    if isinstance(source, Source):
        return _with_options(source, settings)
    options = options_of(settings)
    if isinstance(source, Fit):
        return _of_fit(SavedFit.of(source), options, needs_tost)
    if not isinstance(source, str | Path | None):
        raise InputError(f"`source` must be a name, a path or a fit, not {type(source).__name__}.")
    name = str(source) if isinstance(source, Path) else source or Preferred(defaults.SOURCE)
    registry, options = open_registry(options, name)
    if isinstance(source, Path) or _names_a_file(name, registry):
        return _of_fit(SavedFit.read(Path(name), registry, options.seed), options, needs_tost)
    return Published.named(name, registry, options)


def open_registry(options: SourceSettings, name: str | None) -> tuple[Registry, SourceSettings]:
    """The registry in which to look for this name, and options that need not read it again.

    A source may be made again. By then a file or DataFrame may have changed, and standard input
    is spent.
    """
    loaded = as_registry(options.registry, options)
    if options.registry is not None:
        options = replace(options, registry=loaded)
    return with_library(loaded, options.pathogen, name), options


def _names_a_file(name: str, registry: Registry) -> bool:
    if name == "-" or name.lower().endswith(".json"):
        return True
    if name == defaults.BEST or isinstance(name, Preferred):
        return False
    return not registry.find(name) and Path(name[:200]).is_file()


def _of_fit(fit: SavedFit, options: SourceSettings, needs_tost: bool) -> Source:
    if needs_tost:
        fit.require_tost()
    if options.incubation:
        raise InputError("A fit has its own incubation period. Leave out `incubation`, or refit.")
    return fit_source(fit, fit.pick(options.model), options)


def _with_options(source: Source, settings: SourceSettings) -> Source:
    """Options that are given now take the place of those that it was made with."""
    changes = {
        name: value
        for name, value in settings.recorded(*_OPTIONS).items()
        if name in settings.stated
        and (name == "registry" or value != getattr(source.options, name))
    }
    return remade(source, replace(source.options, **changes)) if changes else source


def remade(source: Source, options: SourceSettings) -> Source:
    """The same source with these options."""
    if not isinstance(source.origin, SavedFit):
        return as_source(source.origin, options)
    fit = source.origin
    if fit.earlier:
        registry = with_library(as_registry(options.registry, options), options.pathogen)
        fit = fit.upgraded_again(registry, options.seed)
    return fit_source(fit, fit.pick(options.model), options)
