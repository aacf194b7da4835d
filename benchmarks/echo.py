"""The yardstick: an asyncio line echo that hops to a thread and back for each line."""

import asyncio
import sys
from concurrent.futures import ThreadPoolExecutor

THREAD = ThreadPoolExecutor(1)


async def echo(reader, writer):
    loop = asyncio.get_running_loop()
    while line := await reader.readline():
        writer.write(await loop.run_in_executor(THREAD, bytes, line))
        await writer.drain()


async def main():
    server = await asyncio.start_unix_server(echo, sys.argv[1])
    await server.serve_forever()


asyncio.run(main())
