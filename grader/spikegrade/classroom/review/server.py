"""Serving the review page on loopback, to whoever holds the token."""

import hmac
import json
import logging
import secrets
import threading
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, redirect, request
from jinja2 import ChoiceLoader, PackageLoader
from werkzeug.serving import make_server

from ..gradebook.store import Gradebook
from ..reports.pages import templates
from .actions import author_name
from .marking import marking
from .session import Session
from .views import views

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; frame-src 'self'; frame-ancestors 'self'; "
    "form-action 'self'; base-uri 'none'"
)


def _prose(text: str) -> Any:
    from .rendering import prose_html

    return prose_html(text)


def create_app(folder: Path, token: str, author: str) -> Flask:
    app = Flask(__package__)
    app.config.update(MAX_CONTENT_LENGTH=1 << 20, SESSION=Session(folder, author, token))
    app.jinja_options = {"autoescape": True, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.loader = ChoiceLoader(
        [PackageLoader(__package__), PackageLoader("spikegrade.classroom.reports")]
    )
    app.jinja_env.filters.update(templates().filters)
    app.jinja_env.filters.update(prose=_prose, from_json=json.loads)
    app.register_blueprint(views)
    app.register_blueprint(marking)

    def holds_token(given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode(), token.encode())

    @app.before_request
    def admit() -> Any:
        host, _, port = request.host.partition(":")
        # Another site's name can be pointed at this address.
        if host not in ("127.0.0.1", "localhost"):
            abort(403, "This page is served to 127.0.0.1 alone.")
        cookie = f"spikegrade-{port}"  # browsers share cookies between ports
        if request.method != "GET":
            # In a header, which another site cannot make the browser send.
            return None if holds_token(request.headers.get("X-Token")) else abort(403)
        if holds_token(request.args.get("token")):
            response = redirect("/")
            response.set_cookie(cookie, token, httponly=True, samesite="Lax")
            return response
        if not holds_token(request.cookies.get(cookie)):
            abort(403, "Open the address that `spikegrade review` printed, with its token.")
        return None

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers.update(
            {
                "X-Content-Type-Options": "nosniff",
                "Referrer-Policy": "no-referrer",
                "Cache-Control": "no-store",
            }
        )
        return response

    return app


def serve(folder: Path, port: int, author: str | None, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the address once the page can be opened."""
    with Gradebook(folder) as gradebook:
        gradebook.require_complete()
    token = secrets.token_urlsafe(24)
    app = create_app(folder, token, author_name(author))
    session = app.config["SESSION"]
    session.publish_pending()  # after a kill
    session.snapshot()
    with Gradebook(folder) as gradebook:
        session.what_is_left(gradebook)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # its log would show the token
    server = make_server("127.0.0.1", port, app, threaded=True)
    address = f"http://127.0.0.1:{server.server_port}/?token={token}"
    announce(address)
    # nbconvert takes a second to load, which can pass while the queue is being read.
    threading.Thread(target=import_module, args=(f"{__package__}.rendering",), daemon=True).start()
    try:
        server.serve_forever()
    finally:
        session.publish_pending()
