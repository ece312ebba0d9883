"""The engine for a copy that a DL reasoner has completed. Only its explanations differ."""

from functools import cached_property

from validator.checking.engines.sparql import SparqlEngine
from validator.explain.explainer import StoreExplainer


class ReasonedEngine(SparqlEngine):
    @cached_property
    def explainer(self) -> StoreExplainer:
        setup = self._setup
        return StoreExplainer(
            setup.session,
            self._target.constraints.constraints,
            setup.names,
            setup.knowledge.program,
            setup.view,
            setup.workers,
            setup.knowledge.completion,
        )
