// The baselines for flights: HTTP that only writes a body to disk or sends fixed bytes, and a ZeroMQ echo. Prints its addresses.
import { createWriteStream } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { Reply } from "zeromq";

const echo = new Reply();
await echo.bind("tcp://127.0.0.1:*");

const server = createServer(async (request, response) => {
  if (request.method === "POST")
    await pipeline(request, createWriteStream(join(process.argv[2] ?? "", "body"), { flush: true }));
  response.end(Buffer.alloc(Number(request.url?.slice(1)), " "));
});
server.keepAliveTimeout = 65_000;
server.listen(0, "127.0.0.1", () =>
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port} ${echo.lastEndpoint}`),
);
for await (const frames of echo) await echo.send(frames);
