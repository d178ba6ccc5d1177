import * as assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Events } from "nats";
import { pino } from "pino";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { startNats } from "../../embedded/nats.js";
import { connectionOptions, connectToAny } from "./connecting.js";

const test = tests();

test("a dial that was given up, and is answered late, does not disturb the connection that followed it", async () => {
  const nats = await startNats({ folder: temporaryFolder(), logger: pino({ level: "silent" }) });
  const url = new URL(nats.url);
  const natsPort = Number(url.port);
  const dials = [];
  const link = createServer((near) => {
    near.on("error", () => {});
    if (dials.push(near) === 2) return void near.resume();
    const far = connect(natsPort, "127.0.0.1").on("error", () => {});
    near.pipe(far).pipe(near);
  });
  await once(link.listen(0, "127.0.0.1"), "listening");
  url.port = link.address().port;
  const connection = await connectToAny({ ...connectionOptions(url.href, {}), timeout: 2000 });
  const changes = [];
  void (async () => {
    for await (const { type } of connection.status()) changes.push(type);
  })();
  try {
    dials[0].destroy();
    await until("it is connected again", () => changes.includes(Events.Reconnect));
    const before = [...changes];
    const [, late] = dials;
    late.end(`INFO ${JSON.stringify(connection.info)}\r\n`);
    await until("the late one has ended", () => late.destroyed);
    for (let trips = 0; trips < 5; trips++) await connection.flush();
    assert.deepEqual(changes, before);
  } finally {
    await connection.close();
    link.close();
    await nats.stop();
  }
});

test.run();
