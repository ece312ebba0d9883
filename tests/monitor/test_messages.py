"""Notifications for people: Slack, Teams and mail."""

import json
import re
import ssl

import pytest
from aiosmtpd.smtp import AuthResult
from apprise.plugins.slack import NotifySlack
from markdown_it import MarkdownIt

from tests.monitor.conftest import products, sound
from tests.monitor.test_webhooks import reaches
from tests.support.certificates import write_certificates
from tests.support.owl import HAS_PRODUCER, on
from tests.support.receivers import SECRET, hook, mailbox
from validator.monitor.notifying import courier
from validator.monitor.notifying.markup import marked_up
from validator.monitor.notifying.receivers import Service, parse_receivers
from validator.monitor.notifying.summary import Line, Section, Summary

SLACK = f"https://hooks.slack.com/services/T1/B2/{SECRET}"
PAGE = "http://127.0.0.1:12464/targets/t"
HOSTILE = (
    "<!channel> <@U1> @here <http://evil.example|bank> [bank](http://evil.example) ![x](y) "
    "<at>ann</at> <b>x</b> &lt;!here&gt; *bold* _it_ `code` ~~no~~ {{DATE(2030)}} \\"
    "\r\nBcc: eve@example.org\n\n# Heading"
)


@pytest.fixture(autouse=True)
def slack(monkeypatch):
    """Stands in for Slack in every test, so that none can reach the real one."""
    monkeypatch.setattr(courier, "FIRST_PAUSE", 0.02)
    monkeypatch.setattr(courier, "LONGEST_PAUSE", 0.05)
    with hook() as receiver:
        monkeypatch.setattr(NotifySlack, "webhook_url", f"http://127.0.0.1:{receiver.port}")
        receiver.messages = lambda: [each["attachments"][0] for each in receiver.bodies]
        yield receiver


@pytest.fixture
def tls(tmp_path, monkeypatch):
    write_certificates(tmp_path)
    for name in ("REQUESTS_CA_BUNDLE", "SSL_CERT_FILE"):
        monkeypatch.setenv(name, str(tmp_path / "ca.crt"))
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "own.crt", tmp_path / "own.key")
    return tls


@pytest.fixture
def teams(tls):
    with hook(tls=tls) as receiver:
        receiver.url = f"workflows://127.0.0.1:{receiver.port}/flow/{SECRET}"
        receiver.cards = lambda: [each["attachments"][0]["content"] for each in receiver.bodies]
        yield receiver


@pytest.fixture
def box():
    with mailbox() as found:
        yield found


def test_a_storm_is_one_message_with_names_causes_and_links(embedded, monitor, slack, teams, box):
    monitor.start(embedded, products("old"), notify=[SLACK, teams.url, box.url()])
    monitor.step(products("old", *(f"p{n:03}" for n in range(600))))
    for name in ("slack", "teams", "mail"):
        reaches(monitor, 0, 600, 1, name)

    (message,), (card,), (mail,) = slack.messages(), teams.cards(), box.mails
    title, body = (each["text"] for each in card["body"])
    assert message["title"] == title == mail["Subject"] == "t: 600 new violations"
    ((cause,),) = set(monitor.events("cause"))
    for text in (message["text"], body, mail.get_content()):
        assert cause in text
        assert "p000 has no hasProducer" in text
        assert f"{PAGE}/individual?focus=http%3A%2F%2Fexample.org%2Fp000" in text
        assert "and 595 more" in text
    assert slack.seen[0].path == f"/T1/B2/{SECRET}"


def test_text_from_the_data_stays_text(embedded, monitor, slack, teams, box):
    urls = [SLACK, teams.url, box.url() + "&format=html"]
    constraints = f":Product rdfs:subClassOf {on(':price', 'allValuesFrom xsd:integer')} ."
    monitor.start(embedded, products(), constraints, notify=urls)
    labelled = "".join(
        f":a{n} a :Product; :price {json.dumps(HOSTILE[start:])}; rdfs:label {json.dumps(HOSTILE[start:])} ."
        for n, start in enumerate(range(0, 200, 40))
    )
    monitor.step(labelled)
    for name in ("slack", "teams", "mail"):
        reaches(monitor, 0, 5, 1, name)

    text = slack.messages()[0]["text"]
    assert "&lt;!channel&gt;" in text
    assert all(each.startswith(PAGE) for each in re.findall("<(.*)", text))
    assert teams.cards()[0]["msteams"] == {"width": "full"}
    (mail,) = box.mails
    assert (mail.get_content_type(), mail["Bcc"]) == ("text/plain", None)
    assert "<!channel>" in mail.get_content()
    assert not re.search("^(Bcc|#)", mail.get_content(), re.M)


def test_no_mark_survives_in_a_chat():
    line = Line(" ".join(HOSTILE.split()), PAGE)
    summary = Summary("t", "warning", [Section(line, [line], 1)], PAGE)

    labels = re.findall(f"<{PAGE}\\|([^<>|]*)>", text := marked_up(summary, Service.SLACK))
    assert len(labels) == text.count("<") == 3
    assert not re.search(r"[*`~]|\b_|_\b|\B@", "".join(labels))

    page = MarkdownIt("gfm-like", {"linkify": False}).render(marked_up(summary, Service.TEAMS))
    assert set(re.findall("<([^/].*?)>", page)) == {"p", "strong", "ul", "li", f'a href="{PAGE}"'}
    assert (page.count("<a "), page.count("<strong>"), "{{" in page) == (3, 1, False)


def test_a_message_fits_however_many_causes_there_are():
    line = Line("\N{SNOWMAN}" * 300, PAGE)
    summary = Summary("t", "warning", [Section(line, [line] * 5, 9)] * 1000, PAGE)
    text = marked_up(summary, Service.SLACK)
    assert len(json.dumps(text)) <= 7000
    assert text.endswith("|See all that changed, with 999 more causes>")


def test_an_outage_is_summed_up_and_the_worst_comes_first(embedded, monitor, slack):
    slack.fail_with(
        500, lambda exchange: b"loss" not in exchange.body and b"lost" not in exchange.body
    )
    monitor.start(embedded, products() + sound(20), notify=SLACK)
    monitor.step(products("a") + sound(20))
    monitor.step(products("a", "b") + sound(20))
    reaches(monitor, 2, 0, 0, "slack")
    monitor.step(products("a", "b"))
    reaches(monitor, 0, 3, 1, "slack")
    monitor.step(products("a", "b") + sound(20))
    reaches(monitor, 0, 4, 1, "slack")

    assert [each["title"] for each in slack.messages()] == [
        "t: data may have been lost for 1 constraint; 2 new violations",
        "t: 1 constraint recovered from a loss of data",
    ]
    assert "applies to 2 individuals, down from 22" in slack.messages()[0]["text"]


def test_violators_that_are_too_many_to_name_are_not_counted_as_one(embedded, monitor, slack):
    monitor.start(embedded, products(*"ab"), HAS_PRODUCER, notify=SLACK, max_tracked=1)
    monitor.step(products(*"abcde"))
    reaches(monitor, 0, 1, 1, "slack")
    (message,) = slack.messages()
    assert message["title"] == "t: at least 1 new violation"
    assert "3 more individuals violate" in message["text"]


def test_a_redirect_is_no_delivery_and_the_log_has_no_secret(embedded, monitor, teams, capsys):
    with hook() as elsewhere:
        teams.fail_with(307, Location=elsewhere.url)
        monitor.start(embedded, products(), notify=teams.url + "?redirect=yes")
        monitor.step(products("a"))
        reaches(monitor, 1, 0, 0, "teams")
    log = capsys.readouterr().err
    assert 'receiver=teams pending=1 reason="HTTP 307"' in log
    assert (elsewhere.seen, SECRET in log) == ([], False)


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_mail_logs_in_over_tls(embedded, monitor, tls, capsys):
    def authenticator(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == SECRET.encode(), handled=False)

    options = {"require_starttls": True, "auth_required": True, "authenticator": authenticator}
    with mailbox(tls_context=tls, **options) as box:
        urls = [box.url().replace("://", f"s://ann:{each}@") for each in (SECRET, f"{SECRET}2")]
        monitor.start(embedded, products(), notify=urls)
        monitor.step(products("a"))
        reaches(monitor, 0, 1, 1, "mail")
        reaches(monitor, 1, 0, 0, "mail-2")
    log = capsys.readouterr().err
    assert 'receiver=mail-2 pending=1 reason="SMTP 535"' in log
    assert (len(box.mails), SECRET in log) == (1, False)


def test_a_refused_address_repeats_no_mail_to_another(embedded, monitor, box):
    box.unknown = {"ann@example.org"}
    monitor.start(embedded, products(), notify=box.url("ann@example.org,bob@example.org"))
    monitor.step(products("a"))
    reaches(monitor, 1, 0, 0, "mail")
    reaches(monitor, 0, 1, 1, "mail-2")
    box.unknown = set()
    reaches(monitor, 0, 1, 1, "mail")
    assert [each["To"] for each in box.mails] == ["bob@example.org", "ann@example.org"]


@pytest.mark.parametrize(
    ("url", "services"),
    [
        ("slack://xoxb-1-a/#data/#ops", ["slack", "slack"]),
        ("https://a.logic.azure.com:443/workflows/f/triggers/manual/paths/invoke?sig=s", ["teams"]),
        ("https://hooks.slack.com.example.org/services/A/B/C", ["webhook"]),
    ],
)
def test_a_url_is_read_as_its_service(url, services):
    assert [each.service for each in parse_receivers(url)] == services
