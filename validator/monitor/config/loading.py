"""From a configuration file to settings, with every file that it names read and compiled."""

from dataclasses import replace
from pathlib import Path

from validator.checking.policy import Policy, Waiver
from validator.checking.target import Options
from validator.compiler.constraints import ConstraintSet
from validator.errors import InputError
from validator.logic.names import Names
from validator.logic.terms import IRI, is_absolute_iri
from validator.monitor.config.document import Document, Place, nearest
from validator.monitor.config.schema import OverrideSection, TargetSection, WaiverSection
from validator.monitor.schedules import Interval
from validator.monitor.settings import Admission, Listener, Settings, Target
from validator.stores.access import Access, Login
from validator.stores.source import Source
from validator.targets.inputs import Inputs


def load_settings(path: Path) -> Settings:
    document = Document(path)
    config = document.config()
    targets: dict[str, Target] = {}
    for index, section in enumerate(config.targets):
        if section.name in targets:
            raise document.error(("targets", index, "name"), "another target has this name")
        targets[section.name] = _TargetReader(document, ("targets", index), section).target()
    web = config.web
    return Settings(
        tuple(targets.values()),
        Listener(config.listen, web.cert_file, web.key_file),
        Admission(web.token, web.user, web.password, tuple(web.hosts)),
        config.state,
        config.retention,
        config.log_format == "json",
    )


class _TargetReader:
    def __init__(self, document: Document, place: Place, section: TargetSection) -> None:
        self._document = document
        self._place = place
        self._section = section

    def _error(self, cause: str, *keys: str | int) -> InputError:
        return self._document.error((*self._place, *keys), cause)

    def target(self) -> Target:
        section = self._section
        try:
            source = self._source()
            files = tuple(section.constraints), tuple(section.ontology), tuple(section.model)
            inputs = Inputs(
                *files,
                section.reasoning,
                section.ignore_imports,
                section.redundant_types,
                section.fetch_imports,
                section.skip_imported,
                tuple(section.constraints_graphs),
                ("\n".join(section.axioms), self._document.path) if section.axioms else None,
                section.semantics,
            )
            compiled, reasoning = inputs.load(source)
        except InputError as error:
            raise self._error(str(error)) from None
        overrides = self._overrides(compiled)
        if section.ask and (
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
        return Target(
            section.name,
            source,
            replace(compiled, constraints=enabled),
            Options(
                ask=section.ask,
                skip_unsupported=section.skip_unsupported,
                concurrency=section.concurrency,
                policies=policies,
                reasoning=reasoning,
            ),
            section.schedule() or Interval(),
            {name: own for name, each in overrides.items() if (own := each.schedule())},
            section.max_tracked,
            tuple(name for name, each in overrides.items() if not each.enabled),
        )

    def _source(self) -> Source:
        section, auth, tls = self._section, self._section.auth, self._section.tls
        login = (
            Login(auth.type, auth.user or "", auth.token or auth.password or "") if auth else None
        )
        source = Source(
            section.endpoint,
            tuple(section.data),
            tuple(map(IRI, section.graphs)),
            section.union_graphs,
            section.store,
            Access(login, section.headers, tls.ca_file, tls.cert_file, tls.key_file),
            section.deadline,
            section.allow_empty,
            section.told,
            tuple(section.replicas),
            section.budget,
            section.fetch_imports,
        )
        source.verify()
        return source

    def _overrides(self, compiled: ConstraintSet) -> dict[str, OverrideSection]:
        """One for each constraint."""
        overrides = dict.fromkeys((each.id for each in compiled.constraints), OverrideSection())
        for name in self._section.overrides.keys() - overrides.keys():
            raise self._error(
                "no constraint has this id" + nearest(name, overrides), "overrides", name
            )
        return overrides | self._section.overrides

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
