import { randomBytes } from "node:crypto";
import { join } from "node:path";
import type { JsonObject } from "#domain/json.js";
import { messageOf } from "#infra/process/errors.js";
import { clock, plain, print, warn } from "#infra/process/output.js";
import { pause } from "#infra/process/waiting.js";
import { type AgentEvent, type Instruction, startAgent } from "../agent/index.js";
import { type Client, createClient, type Input } from "../client/index.js";
import { collect } from "./collection.js";
import { THRESHOLDS_POLICY, YIELD_POLICY } from "./grid.js";
import { printHints } from "./hints.js";
import { SimulatedMicroscope } from "./microscope.js";

/** The first is steered by `yield`, and its instructions are printed. The others give the console a failure, and something to approve. */
const MICROSCOPES = [
  { agentId: "demo-krios-1", mode: "automatic", failures: 0 },
  { agentId: "demo-krios-2", mode: "automatic", failures: 1 },
  { agentId: "demo-glacios", mode: "approve", failures: 0 },
] as const;
const KEY_NAME = "Fieldcast's demo";
/** An earlier release's demo may have left keys behind too. */
const KEY_NAMES: (string | null)[] = [KEY_NAME, "made by --demo"];
const STAGGER_MS = 2500;
/** The commands to try are printed once this many instructions have gone by, so that they are not scrolled away at once. */
const HINTS_AFTER = 2;

export interface DemoOptions {
  /** Signed in with `key`, the admin's. */
  client: Client;
  url: string;
  key: string;
  /** Absent if the key came from the environment. */
  keyFile?: string;
  folder: string;
  json?: boolean;
  /** Whether whoever reads the output may be shown a key. */
  maySeeKeys: boolean;
  stopped: AbortSignal;
}

/** Works through the public routes with keys of its own, as real agents and a real pipeline would, until it is stopped. */
export async function runDemo(options: DemoOptions): Promise<void> {
  const { client, url, keyFile, json, maySeeKeys, stopped } = options;
  await cleanUp(client);
  const makeKey = async (grant: Input<"POST /keys">["body"]): Promise<string> =>
    (await client.request("POST /keys", { body: { ...grant, name: KEY_NAME } })).key;
  // A key of its own, so that the link is worth nothing once the demo has stopped.
  const consoleLink = maySeeKeys ? `${url}/#key=${await makeKey({ role: "admin" })}` : `${url}/`;
  const signIn = maySeeKeys ? "signed in" : `and sign in with the key in ${keyFile ?? "FIELDCAST_ADMIN_KEY"}`;
  print(
    json
      ? JSON.stringify({ type: "console", url: consoleLink })
      : `\nDemo: ${MICROSCOPES.length} simulated microscopes, their pipeline, and a drone survey. All of its data is generated. Ctrl-C stops it.\n` +
          `Open the console, ${signIn}: ${consoleLink}\n`,
  );
  const pipeline = createClient({ url, key: await makeKey({ role: "pipeline" }), patienceMs: Infinity });
  const run = randomBytes(2).toString("hex");
  let reported = 0;

  function narrate(agentId: string, event: AgentEvent): void {
    const say = (text: string): void => print(plain(`${clock()}  ${agentId}  ${text}`));
    if (json) print(JSON.stringify({ agent_id: agentId, ...event }));
    if (json || agentId !== MICROSCOPES[0].agentId) return;
    if (event.type === "received")
      say(`#${event.instruction.sequence_number} delivered     ${summaryOf(event.instruction)}`);
    else if (event.type === "reported" && event.instruction) {
      say(
        `#${event.instruction.sequence_number} acknowledged  ${event.outcome.status}: ${event.outcome.result ?? event.outcome.error_message}`,
      );
      if (++reported === HINTS_AFTER) printHints({ ...options, consoleLink }, event.instruction);
    }
  }

  async function simulate({ agentId, mode, failures }: (typeof MICROSCOPES)[number], index: number): Promise<void> {
    const sessionId = `${agentId}-${run}`;
    const [name, policy] = ["Demo with generated data", { ...(index === 0 ? YIELD_POLICY : THRESHOLDS_POLICY), mode }];
    await client.request("POST /sessions", { body: { agent_id: agentId, session_id: sessionId, name, policy } });
    const microscope = new SimulatedMicroscope(failures);
    const key = await makeKey({ role: "agent", agent_id: agentId });
    const journalDir = join(options.folder, "demo", agentId);
    const onEvent = inCausalOrder((event) => narrate(agentId, event));
    const agent = await startAgent({
      url,
      key,
      agentId,
      sessionId,
      journalDir,
      handlers: microscope.handlers,
      onEvent,
    });
    const agentEnded = new AbortController();
    void agent.done.catch(() => {}).then(() => agentEnded.abort());
    const signal = AbortSignal.any([stopped, agentEnded.signal]);
    const workstation = createClient({ url, key, patienceMs: Infinity });
    try {
      await pause(index * STAGGER_MS, signal);
      await collect({
        agentId,
        sessionId,
        microscope,
        workstation,
        pipeline,
        planNight:
          index === 0
            ? (body) => client.request("PUT /sessions/:session_id/policy", { params: { session_id: sessionId }, body })
            : undefined,
        ordersHoles: index > 0 && mode === "automatic",
        signal,
      });
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await agent.stop();
    }
  }

  const warnOnFailure = (what: string, running: Promise<void>): Promise<unknown> =>
    running.catch(
      (error: unknown) => stopped.aborted || warn(plain(`The demo's ${what} stopped: ${messageOf(error)}`)),
    );

  const endings = await Promise.allSettled([
    ...MICROSCOPES.map(simulate),
    warnOnFailure(
      "flight",
      import("./flight.js").then(({ flyDemo }) => flyDemo(options)),
    ),
    warnOnFailure(
      "device",
      import("./device.js").then(({ runDevice }) => runDevice(options)),
    ),
    warnOnFailure(
      "detection",
      import("./detection.js").then(({ runDetection }) => runDetection(options)),
    ),
  ]);
  await cleanUp(client);
  for (const ending of endings) if (ending.status === "rejected" && !stopped.aborted) throw ending.reason;
}

/** An outcome releases the next instruction, whose frame may overtake the answer to that acknowledgement. */
function inCausalOrder(listener: (event: AgentEvent) => void): (event: AgentEvent) => void {
  let held: AgentEvent[] | undefined;
  return (event) => {
    if (held && event.type === "received") {
      held.push(event);
      return;
    }
    listener(event);
    if (event.type === "finished") held ??= [];
    if (event.type !== "reported") return;
    held?.forEach(listener);
    held = undefined;
  };
}

/** Closes the demo's sessions and revokes its keys. It runs at the start too, in case an earlier demo was killed. */
async function cleanUp(client: Client): Promise<void> {
  for (const { agent_id, session_id } of await client.list("GET /sessions", {
    query: { status: ["active", "paused"] },
  })) {
    if (MICROSCOPES.some(({ agentId }) => agentId === agent_id))
      await client.request("POST /sessions/:session_id/close", { params: { session_id } });
  }
  for (const { key_id, name } of await client.list("GET /keys")) {
    if (KEY_NAMES.includes(name)) await client.request("DELETE /keys/:key_id", { params: { key_id } });
  }
}

function summaryOf({ instruction_type, payload }: Instruction): string {
  const [skip] = (payload.gridsquares_to_skip ?? []) as JsonObject[];
  if (instruction_type === "athena.control.skip_gridsquares")
    return `skip ${skip?.gridsquare_id}: ${skip?.skip_reason}`;
  if (instruction_type === "athena.control.reorder_gridsquares") return "reorder the squares, best predicted first";
  if (instruction_type === "athena.control.reorder_foilholes")
    return `reorder the holes of ${payload.gridsquare_id}, without those in thick ice`;
  return instruction_type;
}
