import json
import ssl

import httpx
import pytest

from tests.support import stores
from tests.support.certificates import write_certificates
from tests.support.command import owl_icv, write_config
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER

SECRET = "s3cr3t-w0rd"


@pytest.fixture
def run(tmp_path, write):
    def run(endpoint, secret=SECRET, **keys):
        target = {"name": "t", "endpoint": endpoint, "constraints": write(HAS_PRODUCER), **keys}
        done = owl_icv("check", "--config", write_config(tmp_path, target), env={"SECRET": secret})
        assert secret not in done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def products(fuseki):
    fuseki.load(":p a :Product .")
    return fuseki


@pytest.mark.parametrize(
    ("scheme", "auth"), [("basic", httpx.BasicAuth), ("digest", httpx.DigestAuth)]
)
def test_fuseki_login(tmp_path, write, run, scheme, auth):
    (tmp_path / "users").write_text(f"ann: {SECRET}\n")
    with stores.fuseki(tmp_path, "--passwd=users", f"--auth={scheme}") as server:
        url = f"{server}/plain"
        stores.Endpoint("fuseki", url, url, auth("ann", SECRET)).load(":p a :Product .")
        login = {"type": scheme, "user": "ann", "password": {"env": "SECRET"}}

        assert run(url, auth=login).returncode == 1
        refused = run(url, "wr0ng-w0rd", auth=login)
        assert refused.returncode == 2
        assert "login was refused" in refused.stderr
        if scheme == "basic":
            flags = ["check", "-c", write(HAS_PRODUCER), "--endpoint", url, "--user", "ann"]
            assert owl_icv(*flags, env={"OWL_ICV_PASSWORD": SECRET}).returncode == 1
            assert run(url.replace("://", f"://ann:{SECRET}@")).returncode == 1


def test_bearer_token_and_extra_headers(products, run, tmp_path):
    (tmp_path / "token").write_text("t0ken\r\n")
    with front(lambda e: e.reply(e.answer_of(products))) as server:
        keys = {
            "auth": {"type": "bearer", "token": {"file": "token"}},
            "headers": {"X-Key": {"env": "SECRET"}},
        }
        assert run(server.url, **keys).returncode == 1
    assert {(e.headers["Authorization"], e.headers["X-Key"]) for e in server.seen} == {
        ("Bearer t0ken", SECRET)
    }


def test_graphdb_login_is_renewed_when_its_token_expires(products, run):
    """Against a stand-in, written from GraphDB's documented login."""
    uses = []

    def behave(exchange):
        if exchange.path == "/rest/login":
            if json.loads(exchange.body) != {"username": "ann", "password": SECRET}:
                return exchange.reply(status=401)
            uses.append(0)
            return exchange.reply(headers={"Authorization": f"GDB {len(uses)}"})
        if exchange.headers["Authorization"] != f"GDB {len(uses)}" or uses[-1] == 3:
            return exchange.reply(status=401)
        uses[-1] += 1
        return exchange.reply(exchange.answer_of(products))

    login = {"type": "graphdb", "user": "ann", "password": {"env": "SECRET"}}
    with front(behave) as server:
        assert run(server.url, auth=login).returncode == 1
        assert len(uses) > 1
        assert "refused the login" in run(server.url, "wr0ng-w0rd", auth=login).stderr


def test_private_ca_and_client_certificate(products, run, tmp_path):
    write_certificates(tmp_path)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=tmp_path / "ca.crt")
    context.load_cert_chain(tmp_path / "own.crt", tmp_path / "own.key")
    context.verify_mode = ssl.CERT_REQUIRED
    with front(lambda e: e.reply(e.answer_of(products)), tls=context) as server:
        assert "CERTIFICATE_VERIFY_FAILED" in run(server.url).stderr
        assert run(server.url, tls={"ca_file": "ca.crt"}).returncode == 2
        assert (
            run(
                server.url, tls={"ca_file": "ca.crt", "cert_file": "own.crt", "key_file": "own.key"}
            ).returncode
            == 1
        )


def test_credentials_never_follow_a_redirect_to_another_origin(run):
    with (
        front(lambda e: e.reply()) as other,
        front(lambda e: e.reply(status=307, headers={"Location": other.url})) as server,
    ):
        done = run(server.url, auth={"user": "ann", "password": {"env": "SECRET"}})
    assert done.returncode == 2
    assert f"redirects to {other.url}" in done.stderr
    assert other.seen == []


def test_a_redirect_within_the_origin_keeps_the_query(products, run):
    def behave(e):
        e.reply(e.answer_of(products)) if e.path == "/new" else e.reply(
            status=301, headers={"Location": "/new"}
        )

    with front(behave) as server:
        assert run(server.url).returncode == 1


def test_a_secret_that_the_store_echoes_is_not_shown(run):
    with front(
        lambda e: e.reply(f"bad request {e.path} {e.headers['X-Key']}".encode(), 400)
    ) as server:
        done = run(f"{server.url}?apikey={SECRET}", headers={"X-Key": {"env": "SECRET"}})
    assert "HTTP 400: bad request" in done.stderr
