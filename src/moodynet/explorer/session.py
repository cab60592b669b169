"""One tab's conversation. Each request gets one answer; a prediction follows by itself when it is ready."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from moodynet.errors import InputError
from moodynet.explorer.command import run_command
from moodynet.explorer.form import Form
from moodynet.explorer.scene import Scene, expectation
from moodynet.explorer.starts import STARTS
from moodynet.model.idle import idle_keys

Message = dict[str, Any]

LONGEST_TEXT = 200
# One for all tabs: sympy's caches are not made for threads.
_THEORIST = ThreadPoolExecutor(1)


class Session:
    """`send` delivers a message to the tab."""

    def __init__(self, form: Form, send: Callable[[Message], Awaitable[None]]) -> None:
        self._form, self._send = form, send
        self._scene: Scene | None = None
        self._predicting: asyncio.Task[None] | None = None

    async def greet(self) -> None:
        """Tell the tab where it can begin."""
        await self._send({"type": "hello", "texts": self._form.first_texts, "starts": STARTS})

    async def answer(self, text: str) -> None:
        """Take one request: `start` with `texts`, or `advance` with `rounds`; either with the `color` to show."""
        before = self._scene
        try:
            reply = await asyncio.to_thread(self._reply, _checked(text))
        except InputError as error:
            reply = {"type": "refused", "message": str(error)}
        except MemoryError:
            reply = {"type": "refused", "message": "Out of memory. Lower players."}
        if self._scene is not before:
            self.close()
        await self._send(reply)
        if self._scene and self._scene is not before:
            self._predicting = asyncio.create_task(self._predict(self._scene))

    def close(self) -> None:
        """Drop the prediction that is still to come."""
        if self._predicting:
            self._predicting.cancel()

    def _reply(self, request: Message) -> Message:
        if request["type"] == "start":
            return self._start(request["texts"], request["color"])
        if self._scene is None:
            raise InputError("Nothing is running. Press Reset.")
        # A user's rule may fail in the middle of a round, which must not be played on from.
        scene, self._scene = self._scene, None
        scene.advance(request["rounds"])
        self._scene = scene
        return {"type": "frame", "frame": scene.frame(request["color"])}

    def _start(self, texts: dict[str, str], color: str) -> Message:
        """Settings that are refused leave the run on screen as it is."""
        try:
            study = self._form.study(texts)
            self._scene = scene = Scene(study)
        except InputError as error:
            return {"type": "refused", "message": str(error), "controls": self._form.controls(texts, None)}
        return {
            "type": "started",
            "controls": self._form.controls(texts, study),
            "idle": idle_keys(study),
            "command": run_command(self._form, study),
            "rounds": study.rounds,
            "layout": scene.layout,
            "frame": scene.frame(color),
        }

    async def _predict(self, scene: Scene) -> None:
        found = await asyncio.get_running_loop().run_in_executor(_THEORIST, expectation, scene.study)
        await self._send({"type": "theory", **found})


def _checked(text: str) -> Message:
    try:
        request = {"color": "action"} | json.loads(text)
    except (ValueError, TypeError, RecursionError):
        request = {}
    match request:
        case {"type": "advance", "rounds": int(), "color": str()}:
            return request
        case {"type": "start", "texts": dict(texts), "color": str()} if all(
            isinstance(it, str) for it in texts.values()
        ):
            for key in (key for key, value in texts.items() if max(len(key), len(value)) > LONGEST_TEXT):
                raise InputError(f"{key[:40]} is too long. Give at most {LONGEST_TEXT} characters.")
            return request
    raise InputError("The page sent a request that the server does not know. Reload it.")
