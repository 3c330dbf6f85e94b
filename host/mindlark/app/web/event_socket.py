"""The one WebSocket of a tab. The tab asks for each batch, so a slow one builds no backlog."""

import asyncio
from contextlib import suppress

from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from mindlark.app.web.events import Events


def event_socket(events: Events) -> WebSocketRoute:
    async def endpoint(socket: WebSocket) -> None:
        await socket.accept()
        loop, has_mail, has_asked = asyncio.get_running_loop(), asyncio.Event(), asyncio.Event()

        async def deliver() -> None:
            with (
                events.mailbox(lambda: loop.call_soon_threadsafe(has_mail.set)) as mailbox,
                suppress(WebSocketDisconnect, RuntimeError),  # the tab closed during a send
            ):
                while True:
                    has_mail.clear()
                    has_asked.clear()
                    await socket.send_text(events.collect(mailbox))
                    await has_asked.wait()
                    await has_mail.wait()

        delivery = asyncio.create_task(deliver())
        try:
            while (await socket.receive())["type"] != "websocket.disconnect":
                has_asked.set()
        finally:
            delivery.cancel()
            await asyncio.wait([delivery])

    return WebSocketRoute("/events", endpoint)
