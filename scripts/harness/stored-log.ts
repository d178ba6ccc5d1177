// A stored log is JSON Lines: streams with their messages, one line of `Facts`, and GET routes with their answers.
import { readFileSync, writeFileSync } from "node:fs";
import { pino } from "pino";
import { startNats } from "#infra/embedded/nats.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { TestServer } from "./server.js";
import { temporaryFolder } from "./testing.js";

const STREAMS = ["FIELDCAST", "KV_fieldcast_secrets"];
const logger = pino({ level: "silent" });

/** Start the server that is to be recorded with these. */
const STORED_LOG_ENV = {
  FIELDCAST_SECRET_KEY: "a-secret-key-that-is-only-for-this-test",
  FIELDCAST_ADMIN_KEY: "an-admin-key-that-is-only-for-this-test",
};

export interface Facts {
  env: NodeJS.ProcessEnv;
  /** An analyst's key. */
  key: string;
  /** A POST with an `Idempotency-Key`, whose answer differs without it. */
  repeat: { path: string; body?: unknown; headers: Record<string, string>; answer: unknown };
  events: number;
  /** Of the last event but one. */
  cursor: string;
}

export interface StoredLog extends Facts {
  /** Has no workers, so the time that has passed since changes nothing. */
  server: TestServer;
  reads: { path: string; answer: unknown }[];
  stop(): Promise<void>;
}

/** Writes the server's log and secrets to a new file, with what it now answers at these paths. */
export async function recordLog(
  server: TestServer,
  file: string,
  { paths, repeat }: { paths: string[]; repeat: Omit<Facts["repeat"], "answer"> },
): Promise<void> {
  const key = await server.makeKey("analyst");
  const answer = await server.call("POST", repeat.path, repeat);
  const reads = await Promise.all(paths.map(async (path) => ({ path, answer: await server.get(path) })));
  const events = await server.all<{ cursor: string }>("/events");
  const lines: object[] = [];
  const { admin, close } = await connectBroker(server.natsUrl, logger);
  for (const name of STREAMS) {
    const { config, state } = await admin.streams.info(name);
    const { subjects, max_msgs_per_subject, allow_rollup_hdrs } = config;
    const isLog = name === STREAMS[0];
    const metadata = isLog ? { fieldcast_log_id: config.metadata?.fieldcast_log_id } : undefined;
    lines.push({ stream: { name, subjects, max_msgs_per_subject, allow_rollup_hdrs, metadata } });
    for (let seq = 1; seq <= state.last_seq; seq++) {
      const message = await admin.streams.getMessage(name, { seq }).catch(() => undefined);
      if (!message?.data.length) continue;
      const bytes = Buffer.from(message.data);
      lines.push({
        subject: message.subject,
        ...(isLog ? { text: `${bytes}` } : { base64: bytes.toString("base64") }),
      });
    }
  }
  await close();
  const cursor = events.at(-2)?.cursor ?? "";
  const facts: Facts = { env: STORED_LOG_ENV, key, repeat: { ...repeat, answer }, events: events.length, cursor };
  writeFileSync(file, [...lines, facts, ...reads].map((line) => `${JSON.stringify(line)}\n`).join(""), { flag: "wx" });
}

export async function openStoredLog(file: string): Promise<StoredLog> {
  const lines = readFileSync(file, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const facts: Facts = lines.find((line) => line.env);
  const nats = await startNats({ folder: temporaryFolder(), logger });
  const server = new TestServer({ env: { ...facts.env, NATS_URL: nats.url }, args: ["--roles", "gateway,projector"] });
  const stop = async (): Promise<void> => {
    await server.stop();
    await nats.stop();
  };
  try {
    const broker = await connectBroker(nats.url, logger);
    for (const { stream, subject, text, base64 } of lines) {
      if (stream) await broker.admin.streams.add(stream);
      if (subject) await broker.jetstream.publish(subject, text ?? Buffer.from(base64, "base64"));
    }
    await broker.close();
    return { ...facts, server: await server.start(), reads: lines.filter((line) => line.path), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
