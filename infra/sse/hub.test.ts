import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { Api } from "#harness/api.js";
import { catchUp, replaceableLog, withNotes } from "#harness/audited-log.js";
import { tests, until } from "#harness/testing.js";
import { createMetrics } from "../telemetry/metrics.js";
import { createHub } from "./hub.js";

const test = tests();
const store = await (await replaceableLog(test)).replaceWith([]);

test("a feed that throws leaves no gap: its readers are told, and those of other feeds get every frame", async () => {
  const hub = createHub({ log: store.log, metrics: createMetrics(), heartbeatMs: 60_000 });
  const server = createServer(({ url: key }, response) => {
    const client = hub.open(response, { kind: "test" });
    function frameOf({ body: { n } }) {
      if (key === "/faulty" && n === 2) throw new Error("no frame for 2");
      return `data: {"n":${n}}\n\n`;
    }
    hub.follow(client, { key, frameOf }, { sequence: 0 }).catch(({ message }) => client.fail("unavailable", message));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const api = new Api(`http://127.0.0.1:${server.address().port}`, "");
  try {
    const [faulty, sound] = [await api.stream("/faulty"), await api.stream("/sound")];
    await catchUp(
      store,
      withNotes(
        [],
        [1, 2, 3].map((n) => ["a", { n }]),
      ),
    );
    const seen = ({ frames }) => frames.map(({ data }) => data.n ?? data.message);
    await until("both have their last", () => seen(sound).includes(3) && (faulty.ended || seen(faulty).includes(3)));
    assert.deepEqual(
      [seen(sound), seen(faulty)],
      [
        [1, 2, 3],
        [1, "no frame for 2"],
      ],
    );
  } finally {
    hub.stop();
    server.close();
  }
});

test.run();
