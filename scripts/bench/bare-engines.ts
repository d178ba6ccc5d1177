// What the engines do with no Fieldcast between them.
import pg from "pg";
import type { TestServer } from "#harness/server.js";
import { STREAM } from "#infra/event-log/log/store.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { timedMs } from "./figures.js";

const BATCH_ROWS = 2000;

/** The client library's ordered consumer takes every message of the log, and looks at none. */
export async function bareReadMs(server: TestServer): Promise<number> {
  const broker = await connectBroker(server.natsUrl, await createLogger("error"));
  try {
    let left = (await broker.admin.streams.info(STREAM)).state.messages;
    return await timedMs(async () => {
      const consumer = await broker.jetstream.consumers.get(STREAM);
      // A callback is the library's fastest way.
      const reading = await consumer.consume({ max_messages: 4000, callback: () => --left === 0 && reading.stop() });
      await reading.closed();
    });
  } finally {
    await broker.close();
  }
}

/** The finished rows go once each into empty tables with the same indexes. Fetching and encoding them is not timed. */
export async function bareInserts(server: TestServer, tables: string[]): Promise<{ rows: number; durationMs: number }> {
  const [reader, writer] = [new pg.Client(server.databaseUrl), new pg.Client(server.databaseUrl)];
  await Promise.all([reader.connect(), writer.connect()]);
  const total = { rows: 0, durationMs: 0 };
  try {
    await writer.query("create schema bare");
    for (const table of tables) {
      await writer.query(`create table bare.${table} (like fieldcast.${table} including all)`);
      await reader.query(`begin; declare rows cursor for select to_json(t)::text as json from fieldcast.${table} t`);
      for (;;) {
        const { rows } = await reader.query<{ json: string }>(`fetch ${BATCH_ROWS} from rows`);
        if (rows.length === 0) break;
        const batch = `[${rows.map(({ json }) => json).join(",")}]`;
        const insert = `insert into bare.${table} select * from json_populate_recordset(null::bare.${table}, $1)`;
        total.durationMs += await timedMs(() => writer.query(insert, [batch]));
        total.rows += rows.length;
      }
      await reader.query("commit");
    }
    await writer.query("drop schema bare cascade");
    return total;
  } finally {
    await Promise.all([reader.end(), writer.end()]);
  }
}
