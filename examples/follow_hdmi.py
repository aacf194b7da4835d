#!/usr/bin/env python3
"""Keeps a receiver's timings in step with its source. Try it with `mediad serve --demo`.

A profile with `follow = true` does this and more; this shows events in asyncio.
"""

import asyncio
from contextlib import suppress

from mediad.client import AsyncClient, Busy, NoSignal

DEVICE, RECEIVER = "mediad-test", "hdmi*"


async def take_detected_timings(client: AsyncClient) -> None:
    try:
        chosen = await client.timings.set(entity=RECEIVER, timings="detected")
    except (NoSignal, Busy) as error:
        print(error, flush=True)
    else:
        print(chosen.timings, flush=True)


async def main() -> None:
    async with AsyncClient(device=DEVICE) as client:
        await client.events.subscribe(types=["source_change"])  # First, so that none is missed.
        await take_detected_timings(client)
        async for _ in client.listen():
            await take_detected_timings(client)


with suppress(KeyboardInterrupt):
    asyncio.run(main())
