"""The web application, put together."""

from flask import Flask, Response, jsonify, render_template, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException, ServiceUnavailable
from werkzeug.wrappers import Response as BaseResponse

from validator.monitor.daemon import Daemon
from validator.monitor.ledger.database import LedgerError
from validator.monitor.web.api import api
from validator.monitor.web.control import MOST_WAITING, control
from validator.monitor.web.filters import filters
from validator.monitor.web.forms import forms
from validator.monitor.web.guards import admit, harden
from validator.monitor.web.pages import pages
from validator.monitor.web.writes import writes

THREADS = MOST_WAITING + 8


def create_app(daemon: Daemon) -> Flask:
    app = Flask(__name__)
    app.config["DAEMON"] = daemon
    app.config["MAX_CONTENT_LENGTH"] = 64 << 10
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.before_request(lambda: admit(request, daemon.settings))
    app.after_request(harden)
    app.context_processor(lambda: {"daemon": daemon})
    app.register_error_handler(HTTPException, _refusal)
    app.register_error_handler(LedgerError, lambda error: _refusal(ServiceUnavailable(str(error))))
    for routes in (control, api, writes, pages, forms, filters):
        app.register_blueprint(routes)
    return app


def _refusal(error: HTTPException) -> BaseResponse:
    if request.path.startswith(("/api/", "/-/", "/metrics")) or error.code in (401, 403):
        response = jsonify(status="error", error=error.description)
    else:
        response = Response(render_template("refusal.html", error=error))
    response.status_code = error.code or 500
    response.headers.extend(header for header in error.get_headers() if header[0] != "Content-Type")
    return response
