"""Published ontologies with their own data, as a new user would first try them."""

from dataclasses import dataclass

from tests.support.needs import shared


@dataclass(frozen=True)
class PublicModel:
    model: str
    data: str
    # Words that a true report has.
    says: str
    exit_code: int = 1
    flags: tuple[str, ...] = ()

    @property
    def arguments(self):
        return ["--model", str(shared(f"data/{self.model}")), *self.flags]

    @property
    def files(self):
        path = shared(f"data/{self.data}")
        return sorted(path.rglob("*.rdf")) if path.is_dir() else [path]


PUBLIC_MODELS = {
    "RiC-O": PublicModel("rico/RiC-O_1-1.rdf", "rico/strathclyde", "iso639-2"),
    "SKOS": PublicModel("skos/skos.rdf", "skos/yso.ttl", "8,290 individuals have no type"),
    # One restriction of Brick 1.1 belongs to no axiom, and so is unsupported.
    "Brick": PublicModel("brick/Brick.ttl", "brick/soda_brick.ttl", "hasTag", exit_code=2),
    "gist": PublicModel("gist/gistCore.ttl", "gist/gistMediaTypes.ttl", "constraints"),
    "FIBO": PublicModel(
        "fibo-currency/CurrencyAmount.rdf",
        "fibo-currency/ISO4217-CurrencyCodes.rdf",
        "constraints",
        flags=("--ignore-imports",),
    ),
}
