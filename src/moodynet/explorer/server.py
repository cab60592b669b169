"""Serve the page and its WebSocket, to this machine's own browser and to no other site that is open in it."""

import contextlib
import json
import socket
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.routing import Mount, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocket, WebSocketDisconnect

from moodynet.explorer.form import Form

PAGE = Path(__file__).parent / "page"
LONGEST_REQUEST = 2**16
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def make_app(form: Form, port: int) -> ASGIApp:
    """The application, for a server on this port of the loopback interface."""

    async def converse(tab: WebSocket) -> None:
        from moodynet.explorer.session import Session

        async def send(message: dict[str, object]) -> None:
            # The tab may have closed while its answer was being worked out.
            with contextlib.suppress(WebSocketDisconnect, RuntimeError):
                await tab.send_text(json.dumps(message))  # as ASCII, since a refusal may quote any text

        await tab.accept()
        with contextlib.closing(Session(form, send)) as session:
            await session.greet()
            while (received := await tab.receive())["type"] == "websocket.receive":
                await session.answer(received.get("text") or "")

    routes = [WebSocketRoute("/run", converse), Mount("/", StaticFiles(directory=PAGE, html=True))]
    return _guarded(Starlette(routes=routes), port)


def serve(form: Form, listener: socket.socket) -> None:
    """Serve on this listening socket until the process is stopped."""
    app = make_app(form, listener.getsockname()[1])
    options = {"ws_max_size": LONGEST_REQUEST, "ws_per_message_deflate": False, "proxy_headers": False}
    config = uvicorn.Config(app, log_level="error", lifespan="off", **options)  # type: ignore[arg-type]
    uvicorn.Server(config).run([listener])


def _guarded(app: ASGIApp, port: int) -> ASGIApp:
    """The Host stops a name that was pointed at this machine, and the Origin a script on another site."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        own = f"http://{headers.get('host')}"
        # A link from elsewhere may open the page. Nothing elsewhere may load a part of it.
        is_embedded = "-site" in headers.get("sec-fetch-site", "") and headers.get("sec-fetch-dest") != "document"
        if headers.get("host") in hosts and headers.get("origin", own) == own and not is_embedded:
            await app(scope, receive, with_headers)
        elif scope["type"] == "websocket":
            await WebSocket(scope, receive, send).close()
        else:
            refusal = PlainTextResponse(f"This page answers only at http://127.0.0.1:{port}/.", 403)
            await refusal(scope, receive, with_headers)

    return guard
