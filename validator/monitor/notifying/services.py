"""Slack, Teams and mail, through Apprise. Import this only when one of them is wanted."""

import logging
import re
from functools import partial
from io import StringIO
from typing import Any

from apprise import AppriseAsset, NotifyFormat, NotifyType
from apprise.plugins.email import NotifyEmail
from apprise.plugins.slack import NotifySlack
from apprise.plugins.workflows import NotifyWorkflows

from validator.monitor.ledger.events import Events
from validator.monitor.notifying.links import Links
from validator.monitor.notifying.markup import marked_up
from validator.monitor.notifying.receivers import Receiver, Service
from validator.monitor.notifying.sending import NOTIFIED, DeliveryError, Parcel, reason_in
from validator.monitor.notifying.summary import Summary, summarise

_PLUGINS: dict[Service, Any] = {
    Service.SLACK: NotifySlack,
    Service.TEAMS: NotifyWorkflows,
    Service.MAIL: NotifyEmail,
}
_FORMS = {
    Service.SLACK: "https://hooks.slack.com/services/A/B/C, or slack://BOT-TOKEN/CHANNEL",
    Service.TEAMS: "the URL of a Teams workflow, or workflows://HOST/WORKFLOW/SIGNATURE",
    Service.MAIL: "mailtos://USER:PASSWORD@HOST?from=ADDRESS&to=ADDRESS",
}
# The attribute in which a plug-in lists its recipients.
_RECIPIENTS = {Service.SLACK: "channels", Service.MAIL: "targets"}

# Their messages quote URLs and tokens.
for _name in ("apprise", "urllib3"):
    logging.getLogger(_name).propagate = False


def count_recipients(service: Service, url: str) -> int:
    """Raises `ValueError` if Apprise can't use the URL."""
    try:
        plugin = _plugin(service, url)
        count = len(getattr(plugin, _RECIPIENTS[service])) if service in _RECIPIENTS else 1
    except Exception:
        # Apprise raises several kinds, and their texts quote the URL.
        count = 0
    if not count:
        raise ValueError(f"the URL for {service} must be like {_FORMS[service]}")
    return count


def _plugin(service: Service, url: str) -> Any:
    """Makes the one plug-in that is needed. `Apprise.add` would load all of them."""
    kind = _PLUGINS[service]
    parse = kind.parse_native_url if url.lower().startswith("https:") else kind.parse_url
    given = parse(url.replace("/#", "/%23"))
    # Another format would undo the escaping, and a redirect would drop the message.
    given.pop("format", None)
    given["redirect"] = False
    asset = AppriseAsset(app_id="owl-icv", app_desc="owl-icv", image_url_mask="", image_url_logo="")
    return kind(**given, asset=asset)


class Messenger:
    """Sends all that is waiting as one message."""

    def __init__(self, receiver: Receiver) -> None:
        self._receiver = receiver

    def pack(self, events: Events, after: int, links: Links) -> Parcel | None:
        groups, last = events.groups_after(links.target, after, NOTIFIED)
        if not groups:
            return None
        count = sum(each.count for each in groups)
        return Parcel(count, last, partial(self._send, summarise(groups, links)))

    def abandon(self) -> None:
        """Does nothing, as Apprise can't be interrupted. Its own timeouts end most attempts."""

    def _send(self, summary: Summary) -> bool:
        service, number = self._receiver.service, self._receiver.recipient
        # A new one each time, since an abandoned attempt may still be using the last.
        plugin = _plugin(service, self._receiver.url)
        if name := _RECIPIENTS.get(service):
            setattr(plugin, name, [getattr(plugin, name)[number]])
        complaints = StringIO()
        plugin.logger = logging.Logger("apprise")
        plugin.logger.addHandler(logging.StreamHandler(complaints))
        plugin.logger.addFilter(lambda record: "Payload" not in str(record.msg)[:20])
        # `notify` would convert the markup, and Slack's conversion turns text into mentions.
        is_sent = plugin.send(
            marked_up(summary, service, plugin.body_maxlen if service is Service.SLACK else None),
            title=summary.title,
            notify_type=NotifyType(summary.tone),
            body_format=NotifyFormat.TEXT if service is Service.MAIL else NotifyFormat.MARKDOWN,
            body_passthrough=False,
        )
        if not is_sent:
            raise DeliveryError(_reason(complaints.getvalue()))
        return True


def _reason(complaints: str) -> str:
    if found := re.search(r"error=([345][0-9]{2})\.$", complaints, re.M):
        return f"HTTP {found[1]}"
    if found := re.search(r"Exception: \(([45][0-9]{2}), ", complaints):
        return f"SMTP {found[1]}"
    return reason_in(complaints)
