import * as assert from "node:assert/strict";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Api, TestSession, TestStream } from "#harness/api.js";
import { commitOf, cutBefore, flipBitOf } from "#harness/damaged-log.js";
import { until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { GIVE_UP_MS } from "../judge.js";
import type { Replica } from "./installation.js";
import type { Ending, StorageFault, Trial } from "./trial.js";

const RECONNECT_MS = 100;

export const flipBit: StorageFault = damaging("flip a bit of", flipBitOf);
export const cutTail: StorageFault = damaging("cut the log before", cutBefore);

/**
 * An instruction is cancelled, NATS is ended, and that commit is harmed in one copy of the log or in all. A cluster's node
 * that was killed still has recent commits in its Raft log, and one that stopped cleanly has not.
 */
function damaging(verb: string, harm: typeof cutBefore): StorageFault {
  return async (trial) => {
    const { api, replicas, pick, note, workGoesOn } = trial;
    const one = [pick(replicas)];
    const struck = pick([one, replicas]);
    const killed = pick([struck, replicas]);
    const signal = pick(["SIGKILL", "SIGTERM"] as const);
    const where = struck.map(({ name }) => name).join(", ");
    // After a clean stop NATS does not check its files.
    note(`${verb} a cancellation, on ${where}, after ${signal} to ${killed.length}`, signal === "SIGTERM");
    const session = await api.session();
    const cancelled = await session.send();
    const { headers } = await api.ask("POST", `/instructions/${cancelled}/cancel`, { body: {} });
    const agent = listen(session);
    try {
      // So that every copy has the commit, and others follow it.
      await workGoesOn();
      await Promise.all(killed.map((replica) => replica.kill(signal)));
      for (const { folder } of struck) harm(folder, commitOf(String(headers["log-position"])));
      await Promise.all(killed.map((replica) => replica.start()));

      const ending = (await stopsOrGoesOn(trial, struck)) ? await recover(trial, session) : "whole";
      const sent = await firstDelivery(api, session, agent, ending === "stopped" ? cancelled : undefined);
      assert.deepEqual(agent.delivered, [sent], "The cancelled instruction was delivered.");
      return ending;
    } finally {
      agent.stop();
    }
  };
}

/** A damaged copy does no harm until it answers, so it is made to. Gives true if the installation stops. */
async function stopsOrGoesOn({ api, processes, cli, workGoesOn }: Trial, [struck]: Replica[]): Promise<boolean> {
  const isStopped = async (): Promise<boolean> =>
    (await Promise.all(processes.map((one) => one.metric("fieldcast_log_damaged").catch(() => 0)))).includes(1);
  let [hasGoneOn, hasStopped] = [false, false];
  void (async () => {
    await struck?.lead();
    await workGoesOn();
    await api.all("/events?limit=1000");
    // Unlike that, this reads recent commits from NATS too.
    const verifies = async (): Promise<boolean> => (await cli("audit", "verify")).status === 0;
    await until("the log verifies", async () => hasStopped || verifies(), GIVE_UP_MS);
    if (!hasStopped) await workGoesOn();
    hasGoneOn = true;
  })().catch(() => {});
  await until("it has stopped or gone on", async () => hasGoneOn || (await isStopped()), 2 * GIVE_UP_MS);
  hasStopped = await isStopped();
  return hasStopped;
}

/** The steps of docs/operators/faults.md. */
async function recover(trial: Trial, session: TestSession): Promise<Ending> {
  const { api, gateways, workload, healths, cli, alertFires, waitUntilHealthy } = trial;
  const namesIt = async (): Promise<boolean> =>
    (await healths()).every((health) => /The event log (lacks commit|was rewound)/.test(health?.errorMessage ?? ""));
  await until("every gateway names what is missing", namesIt);
  for (const gateway of gateways) {
    const { status } = await gateway.ask("POST", "/sessions", { body: { agent_id: "refused" } });
    assert.equal(status, 503, `A command on the damaged log got ${status}.`);
  }
  await alertFires("FieldcastLogDamaged");
  assert.notEqual((await cli("audit", "verify")).status, 0, "audit verify passes on the damaged log.");

  const { status, stderr } = await cli("audit", "accept-loss");
  const emptied = /Nothing is lost.* Stop (.*), empty its store/.exec(stderr)?.[1];
  if (emptied) {
    for (const name of emptied.split(" and then ")) await empty(trial, name);
    return "mended";
  }
  assert.equal(status, 0, `accept-loss failed: ${stderr}`);
  await waitUntilHealthy();
  const after = await api.get(`/sessions/${session.sessionId}`);
  assert.equal(after.status, "paused", `After the loss the cancelled instruction's session is ${after.status}.`);
  for (const { sessionId } of workload.agents) await api.post(`/sessions/${sessionId}/resume`);
  await trial.workGoesOn();
  return "stopped";
}

async function empty({ replicas, waitUntilHealthy }: Trial, name: string): Promise<void> {
  const replica = replicas.find((one) => one.name === name);
  assert.ok(replica, `There is no NATS node ${name}.`);
  await replica.kill("SIGTERM");
  for (const entry of readdirSync(replica.folder)) rmSync(join(replica.folder, entry), { recursive: true });
  await replica.start();
  await replica.lead();
  await waitUntilHealthy();
}

/** Sends an instruction, which queues behind the cancelled one if that is back, and waits until one is delivered. */
async function firstDelivery(api: Api, session: TestSession, agent: Listener, cancelAgain?: string): Promise<string> {
  const sent = await session.send();
  if (cancelAgain) {
    await until("the agent is connected", () => agent.isConnected(), GIVE_UP_MS);
    await api.ask("POST", `/instructions/${cancelAgain}/cancel`, { body: {} });
    await api.post(`/sessions/${session.sessionId}/resume`);
  }
  await until("an instruction is delivered", () => agent.delivered.length > 0, GIVE_UP_MS);
  return sent;
}

interface Listener {
  readonly delivered: unknown[];
  isConnected(): boolean;
  stop(): void;
}

/** An agent that only notes what it is sent, and connects again whenever it can. */
function listen(session: TestSession): Listener {
  const streams: TestStream[] = [];
  const stopping = new AbortController();
  const isConnected = (): boolean => streams.at(-1)?.ended === false;
  void (async () => {
    while (!stopping.signal.aborted) {
      if (!isConnected())
        await session.connect().then(
          (stream) => streams.push(stream),
          () => {},
        );
      await pause(RECONNECT_MS, stopping.signal);
    }
    for (const stream of streams) stream.close();
  })();
  return {
    get delivered() {
      const frames = streams.flatMap(({ frames }) => frames.filter(({ event }) => event === "instruction"));
      return [...new Set(frames.map(({ data }) => data.instruction_id))];
    },
    isConnected,
    stop: () => stopping.abort(),
  };
}
