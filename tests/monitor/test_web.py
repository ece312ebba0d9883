import csv
import io
import ssl
import time

import pytest

from tests.support.certificates import write_certificates
from tests.support.command import daemon, write_config
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID

PAGE = f"/targets/t/constraints/{HAS_PRODUCER_ID}"
API = f"/api/v1{PAGE}"


def test_violators_are_searched_and_paged(embedded, monitor):
    monitor.start(embedded, "".join(f":p{n:03} a :Product ." for n in range(120)))

    def names(query):
        return [
            each["focus"][-4:]
            for each in monitor.http.get(f"{API}/violators?{query}").json["violators"]
        ]

    assert names("page=3") == [f"p{n}" for n in range(100, 120)]
    assert names("q=P11&per_page=2&page=2") == ["p112", "p113"]
    assert names("q=%25") == []
    individual = monitor.http.get(f"{API}/individual?focus=http://example.org/p119").json
    assert (
        individual["now"]["message"] == "p119 has no hasProducer, and needs one that is a Producer"
    )


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/targets/none", 404),
        ("/api/v1/targets/t/constraints/none", 404),
        (f"{API}/individual?focus=urn:x>}}", 404),
        (f"{PAGE}?page=0", 400),
        (f"{API}/violators?state=odd", 400),
        ("/-/run", 405),
    ],
)
def test_a_wrong_request_is_refused(embedded, monitor, path, status):
    monitor.start(embedded, ":p a :Product .")
    assert monitor.http.get(path).status_code == status


def test_text_from_the_data_stays_text(embedded, monitor):
    data = (
        "<javascript:alert(1)> a :Product; "
        'rdfs:label "=1+1 <script>x</script>"; :hasProducer "<img src=x>" .'
    )
    rule = HAS_PRODUCER.replace("]", '; rdfs:label "<b>rule</b>"]')
    monitor.start(embedded, ":m a :Producer .", rule)
    monitor.step(data)

    for path in (
        "/",
        "/targets/t",
        PAGE,
        f"{PAGE}?q=%22><script>x",
        f"{PAGE}/individual?focus=javascript:alert(1)",
        "/targets/t/individual?focus=javascript:alert(1)",
        "/changes",
        "/targets/t/changes/1",
    ):
        page = monitor.http.get(path)
        assert "&lt;b&gt;rule" in page.text
        assert not [
            markup
            for markup in ("<script>x", "<img src=x", "<b>", 'href="javascript')
            if markup in page.text
        ]
    (row,) = csv.DictReader(io.StringIO(monitor.http.get(f"{API}/violators.csv").text))
    assert row["label"] == "'=1+1 <script>x</script>"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://example.org"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "rebound.example.org", "Sec-Fetch-Site": "same-origin"}, 403),
    ],
)
def test_posts_from_other_sites_are_refused(embedded, monitor, headers, status):
    monitor.start(embedded, ":p a :Product .")
    assert [
        monitor.http.post(path, headers=headers).status_code for path in ("/-/run", "/-/reload")
    ] == [status] * 2


def test_the_listener_takes_tls_and_a_token_or_password(write, tmp_path):
    write_certificates(tmp_path)
    web = {
        "cert_file": "own.crt",
        "key_file": "own.key",
        "token": {"env": "TOKEN"},
        "user": "ann",
        "password": {"env": "WORD"},
    }
    target = {
        "name": "t",
        "data": write(":p a :Product .", "data.ttl"),
        "constraints": write(HAS_PRODUCER),
    }
    client = {"verify": ssl.create_default_context(cafile=tmp_path / "ca.crt")}
    secrets = {"TOKEN": "t0ken", "WORD": "pässword"}

    with daemon(
        tmp_path, "--config", write_config(tmp_path, target, web=web), client=client, env=secrets
    ) as icv:

        def status(**options):
            return {icv.http.get(path, **options).status_code for path in ("/", "/metrics", API)}

        assert icv.url.startswith("https://")
        assert (
            status() == status(auth=("ann", "wrong")) == status(auth=("bob", "pässword")) == {401}
        )
        assert status(headers={"Authorization": "Bearer wrong"}) == {401}
        assert (
            status(auth=("ann", "pässword"))
            == status(headers={"Authorization": "Bearer t0ken"})
            == {200}
        )
        assert icv.http.post("/-/run").status_code == 401


def test_a_load_job_learns_of_violations_that_a_scheduled_run_saw_first(embedded, monitor):
    monitor.start(embedded, ":old a :Product .")
    started = time.time()
    monitor.step(":old a :Product . :loaded a :Product .")

    assert monitor.http.post("/-/run").json["passed"] is True
    assert monitor.http.post(f"/-/run?since={started}").json["passed"] is False
    assert monitor.http.post("/-/run").json["new"] == 0
    assert monitor.http.post(f"/-/run?since={started}").json["new"] == 1
    assert monitor.http.post(f"/-/run?since={time.time()}").json["new"] == 0
    assert monitor.http.post(f"/-/run?since={started + 3600}").status_code == 400


def test_a_target_opens_with_its_main_causes(embedded, monitor):
    domains = ":name rdfs:domain :P . :born rdfs:domain :P ."
    monitor.start(embedded, ":ann :name 1; :born 2 .", domains, watched="name-Domain-P")
    (cause,) = monitor.http.get("/api/v1/targets/t").json["causes"]

    assert (cause["message"], cause["violations"]) == ("ann has no type, and must be a P", 2)
    for path in ("/", "/targets/t"):
        page = monitor.http.get(path).text
        assert page.index(cause["message"]) < page.index("born Domain P")

    monitor.step(":ann a :P; :name 1; :born 2 .")
    assert "Main causes" not in monitor.http.get("/").text


def test_a_target_in_doubt_is_not_shown_as_conforming(embedded, monitor, write):
    choice = write(":Thing rdfs:subClassOf [owl:unionOf (:Product :Service)] .", "o.ttl")
    monitor.start(embedded, ":p a :Product; :hasProducer :m . :m a :Producer .", ontology=choice)
    page = monitor.http.get("/").text

    assert "In doubt" in page
    assert "badge ok" not in page
