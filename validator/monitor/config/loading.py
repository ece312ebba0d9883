"""From a configuration file to settings, with every file that it names read and compiled."""

from dataclasses import replace
from itertools import chain
from pathlib import Path

from validator.checking.policy import Policy, Waiver
from validator.checking.target import Target
from validator.compiler.constraints import ConstraintSet
from validator.errors import InputError
from validator.logic.names import Names
from validator.logic.terms import IRI, is_absolute_iri
from validator.monitor.config.document import Document, Place, nearest
from validator.monitor.config.schema import OverrideSection, TargetSection, WaiverSection
from validator.monitor.schedules import Interval
from validator.monitor.settings import Admission, Listener, ScheduledTarget, Settings
from validator.stores.access import Access, Login
from validator.targets.inputs import InlineAxioms
from validator.targets.preparing import prepare, source_of


def load_settings(path: Path) -> Settings:
    document = Document(path)
    config = document.config()
    targets: dict[str, ScheduledTarget] = {}
    for index, section in enumerate(config.targets):
        if section.name in targets:
            raise document.error(("targets", index, "name"), "another target has this name")
        targets[section.name] = _TargetReader(document, ("targets", index), section).target()
    web = config.web
    settings = Settings(
        tuple(targets.values()),
        Listener(config.listen, web.cert_file, web.key_file),
        Admission(web.token, web.user, web.password, tuple(web.hosts)),
        config.state,
        config.retention,
        json_logs=config.log_format == "json",
    )
    return settings.notifying([*chain(*config.notify)]).reached_at(config.external_url)


class _TargetReader:
    def __init__(self, document: Document, place: Place, section: TargetSection) -> None:
        self._document = document
        self._place = place
        self._section = section

    def _error(self, cause: str, *keys: str | int) -> InputError:
        return self._document.error((*self._place, *keys), cause)

    def target(self) -> ScheduledTarget:
        section = self._section
        try:
            target = self._prepared()
        except InputError as error:
            raise self._error(str(error)) from None
        compiled = target.constraints
        overrides = self._overrides(compiled)
        if target.options.ask and (
            section.threshold or any(each.threshold for each in overrides.values())
        ):
            raise self._error("a threshold needs counts, and ask gives only verdicts", "ask")
        enabled = tuple(
            replace(each, severity=overrides[each.id].severity or each.severity)
            for each in compiled.constraints
            if overrides[each.id].enabled
        )
        if not enabled:
            raise self._error("every constraint is disabled", "overrides")
        policies = {
            name: Policy(
                each.threshold or section.threshold, self._waivers(name, each, compiled.names)
            )
            for name, each in overrides.items()
        }
        idle = (
            f"{name} now infers and is no constraint, so its override can go"
            for name in sorted(section.overrides.keys() - overrides.keys())
        )
        compiled = replace(compiled, constraints=enabled, warnings=(*compiled.warnings, *idle))
        return ScheduledTarget.of(
            replace(
                target, constraints=compiled, options=replace(target.options, policies=policies)
            ),
            schedule=section.schedule() or Interval(),
            own_schedules={
                name: own for name, each in overrides.items() if (own := each.schedule())
            },
            most_tracked=section.max_tracked,
            receivers=tuple(chain(*section.notify)),
            disabled=tuple(name for name, each in overrides.items() if not each.enabled),
        )

    def _prepared(self) -> Target:
        section, auth, tls = self._section, self._section.auth, self._section.tls
        login = (
            Login(auth.type, auth.user or "", auth.token or auth.password or "") if auth else None
        )
        description = section.description()
        source = source_of(
            description, Access(login, section.headers, tls.ca_file, tls.cert_file, tls.key_file)
        )
        source.verify()
        axioms = (
            InlineAxioms("\n".join(section.axioms), self._document.path) if section.axioms else None
        )
        return prepare(description, source, name=section.name, axioms=axioms)

    def _overrides(self, compiled: ConstraintSet) -> dict[str, OverrideSection]:
        """Gives an override for each constraint, which is empty if the file has none."""
        given, ids = self._section.overrides, [each.id for each in compiled.constraints]
        for name in given.keys() - {*ids, *compiled.retired_ids}:
            raise self._error("no constraint has this id" + nearest(name, ids), "overrides", name)
        empty = OverrideSection()
        return {name: given.get(name, empty) for name in ids}

    def _waivers(self, name: str, override: OverrideSection, names: Names) -> tuple[Waiver, ...]:
        def read(index: int, waiver: WaiverSection) -> Waiver:
            iri = waiver.individual.removeprefix("<").removesuffix(">")
            prefix, colon, local = iri.partition(":")
            if colon and prefix in names.prefixes and not local.startswith("//"):
                iri = names.prefixes[prefix] + local
            if not is_absolute_iri(iri):
                cause = "must be a full IRI, or a name with a prefix from the constraint files"
                raise self._error(cause, "overrides", name, "waivers", index, "individual")
            return Waiver(IRI(iri), waiver.reason, waiver.expires)

        return tuple(read(index, waiver) for index, waiver in enumerate(override.waivers))
