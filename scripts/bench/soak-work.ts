import { randomUUID } from "node:crypto";
import type { TestStream } from "#harness/api.js";
import type { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { PLAN } from "#services/flights/routes/examples.js";
import { PLACE } from "#services/flights/routes/schemas.js";

/** Has the stream closed when the visit ends, however it ends. */
export type Hold = (opening: Promise<TestStream>) => Promise<TestStream>;

/** One visit by some kind of user. It leaves nothing open. */
export type Visit = (server: TestServer, random: () => number, hold: Hold) => Promise<void>;

const once = (): { headers: Record<string, string> } => ({ headers: { "idempotency-key": randomUUID() } });

/** A session whose agent drops out and returns. */
const microscope: Visit = async (server, random, hold) => {
  const session = await server.session();
  const path = `/sessions/${session.sessionId}`;
  for (let connection = 0; connection < 2; connection++) {
    const stream = await hold(session.connect());
    for (let turn = 0; turn < 3; turn++) {
      const body = { instruction_type: "soak", payload: { filler: "x".repeat(random() * 4000) } };
      await server.call("POST", `${path}/instructions`, { body, ...once() });
      const { status } = await session.ack(String((await stream.next("instruction")).data.instruction_id));
      if (status !== 200) throw new Error(`An acknowledgement got ${status}.`);
    }
    stream.close();
  }
  await server.get(`${path}/instructions`);
  await server.post(`${path}/close`);
};

/** A flight whose followers leave half-way, and come back for the rest. */
const flight: Visit = async (server, random, hold) => {
  const plan = { ...PLAN, rough_waypoints: [PLACE] };
  const path = `/flights/${(await server.call("POST", "/flights", { body: plan, ...once() })).flight_id}`;
  const update = async (): Promise<void> => {
    for (let count = 0; count < 5; count++)
      await server.call("PUT", `${path}/waypoints/rough-1`, { body: { ...PLACE, lon: 9 + random() } });
  };
  const followers = await Promise.all(Array.from({ length: 10 }, () => hold(server.stream(`${path}/stream`))));
  await update();
  await until("the followers have the updates", () => followers.every(({ frames }) => frames.length === 5));
  for (const follower of followers) follower.close();
  await update();
  const back = await Promise.all(
    followers.map(({ frames }) =>
      hold(server.stream(`${path}/stream`, { headers: { "last-event-id": frames[4]?.id ?? "" } })),
    ),
  );
  await server.get(path);
  await server.call("DELETE", path);
  await until("the streams end", () => back.every(({ ended, frames }) => ended && frames.length === 6));
};

/** Two auditors with a key that is then revoked: one follows the log, and one asks for all of it and reads nothing. */
const audit: Visit = async (server, _, hold) => {
  const { key, key_id } = await server.post<{ key: string; key_id: string }>("/keys", { role: "auditor" });
  const live = await hold(server.stream("/events/stream?from=now", { key }));
  const stalled = await server.open("GET", "/events/stream", { key });
  await pause(2000);
  stalled.destroy();
  await server.call("DELETE", `/keys/${key_id}`);
  await until("the revoked stream ends", () => live.ended);
};

const mistakes: Visit = async (server) => {
  await server.ask("GET", `/flights/${randomUUID()}/stream`);
  await server.ask("POST", `/sessions/${randomUUID()}/instructions`, { body: { instruction_type: "a", payload: {} } });
  await server.ask("GET", `/${randomUUID()}`, { key: randomUUID() });
  await server.get("/metrics");
};

/** The pace is fixed, so that every part of a run has the same work in flight. */
export const VISITS: { visit: Visit; everyMs: number }[] = [
  { visit: microscope, everyMs: 100 },
  { visit: flight, everyMs: 250 },
  { visit: audit, everyMs: 3000 },
  { visit: mistakes, everyMs: 500 },
];
