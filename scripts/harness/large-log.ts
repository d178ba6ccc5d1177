import { randomUUID } from "node:crypto";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { findNatsServer } from "#infra/embedded/nats-program.js";
import { encodeCommit, encodeData, encodeEvent, hashOf } from "#infra/event-log/log/commit.js";
import { openStore } from "#infra/event-log/log/store.js";
import { subjectOf } from "#infra/event-log/log/streams.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { freePort } from "#infra/process/ports.js";
import type { Worker } from "#infra/process/worker.js";
import { createLogger, type Logger } from "#infra/telemetry/logger.js";
import { flight, type Story, visit, type World } from "./generated-stories.js";
import { run } from "./processes.js";
import type { TestServer } from "./server.js";
import { seededRandom, until } from "./testing.js";

const COMMITS_AT_ONCE = 250;
const MS_A_COMMIT = 50;
/** What goes on at one time. Each is followed by another of its kind. */
const STORIES: Teller[] = [visit, visit, visit, visit, visit, visit, flight];

type Teller = (world: World) => Story;

export interface Filled {
  events: number;
  commits: number;
  bytes: number;
}

/**
 * Adds at least this many generated events, and at most 200 more, to the server's log: interleaved microscope sessions
 * and flights, all finished, with their hash chains whole. A running server takes them at the pace of its disk, about
 * 2,000 a second. For a long log call this before `start`, or after `stop`: nothing is then synced.
 * Other stories may be given in place of those. Each is told to its end, however many events that makes.
 */
export async function fillLog(server: TestServer, events: number, stories = STORIES): Promise<Filled> {
  const logger = await createLogger("error");
  const outside = server.options.env?.NATS_URL;
  const child = server.process?.child;
  if (outside || (child?.exitCode === null && child.signalCode === null))
    return publish(outside ?? server.natsUrl, events, stories, logger);

  const nats = await startUnsyncedNats(server);
  return publish(nats.url, events, stories, logger).finally(nats.stop);
}

/** A NATS on the folder of the server's embedded one, which must not be running. It syncs nothing, and so is quick to fill. */
export async function startUnsyncedNats(server: TestServer): Promise<Worker & { url: string; pid?: number }> {
  const [folder, port] = [join(server.dataDir, "nats"), String(await freePort())];
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const options = ["--jetstream", "--store_dir", folder, "--addr", "127.0.0.1", "--port", port];
  const nats = run(findNatsServer(join(folder, "program"), await createLogger("error")), options);
  await until("NATS is ready", () => nats.output.stderr.includes("Server is ready"));
  return { url: `nats://127.0.0.1:${port}`, pid: nats.child.pid, stop: async () => void (await nats.end("SIGINT")) };
}

async function publish(url: string, events: number, stories: Teller[], logger: Logger): Promise<Filled> {
  const broker = await connectBroker(url, logger);
  try {
    const seed = await (await openStore(broker, 1)).head();
    const filled: Filled = { events: 0, commits: 0, bytes: 0 };
    let sent: Promise<unknown>[] = [];
    let before: Promise<unknown> | undefined;
    for (const { subject, bytes } of commitsOf(events, stories, seed, filled)) {
      if (sent.push(broker.jetstream.publish(subject, bytes, { timeout: 60_000 })) < COMMITS_AT_ONCE) continue;
      await before;
      [before, sent] = [Promise.all(sent), []];
    }
    await Promise.all([before, ...sent]);
    return filled;
  } finally {
    await broker.close();
  }
}

function* commitsOf(
  wanted: number,
  stories: Teller[],
  seed: number,
  filled: Filled,
): Generator<{ subject: string; bytes: Buffer }> {
  // A commit has an event or more, so the last one is still in the past.
  const startMs = Date.now() - (wanted + 1000) * MS_A_COMMIT;
  const world: World = {
    random: seededRandom(seed),
    uuid: randomUUID,
    nowMs: () => startMs + filled.commits * MS_A_COMMIT,
    isFull: () => filled.events >= wanted,
  };
  const hashes = new Map<string, string>();
  const running = new Map(stories.map((tell) => [tell(world), tell]));
  while (running.size > 0) {
    for (const [story, tell] of [...running]) {
      const next = story.next();
      if (next.done) {
        running.delete(story);
        if (!world.isFull()) running.set(tell(world), tell);
        continue;
      }
      const { stream, events } = next.value;
      const [subject, commandId] = [subjectOf(stream), randomUUID()];
      const encoded = events.map((body) => {
        const stamp = { eventId: randomUUID(), timeMs: world.nowMs(), correlationId: commandId };
        return encodeEvent({ stamp, version: 1, actor: "system:generator", commandId, body }, encodeData(body));
      });
      const bytes = encodeCommit(stream, hashes.get(subject) ?? null, encoded, []);
      hashes.set(subject, hashOf(bytes));
      filled.events += events.length;
      filled.commits += 1;
      filled.bytes += bytes.length;
      yield { subject, bytes };
    }
  }
}
