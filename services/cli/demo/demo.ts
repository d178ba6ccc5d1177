import { randomBytes } from "node:crypto";
import { join } from "node:path";
import type { JsonObject } from "#domain/json.js";
import { messageOf } from "#infra/process/errors.js";
import { pause } from "#infra/process/waiting.js";
import type { SessionView } from "#projections/microscopes/sessions.js";
import { createClient, persist, route } from "../../agent/client.js";
import { type AgentEvent, type Instruction, startAgent } from "../../agent/index.js";
import { clock, plain, print, warn } from "../output.js";
import { allOf, call } from "../remote.js";
import { generateGrid, holePredictions, micrographResults, squarePrediction } from "./grid.js";
import { printHints } from "./hints.js";
import { SimulatedMicroscope } from "./microscope.js";

const MICROSCOPES = ["demo-krios-1", "demo-krios-2", "demo-glacios"];
const KEY_NAME = "made by --demo";
const MICROGRAPH_MS = 1200;
const STAGGER_MS = 2500;
/** The commands to try are printed once this many instructions have gone by, where they are read. */
const HINTS_AFTER = 4;

export interface DemoOptions {
  url: string;
  key: string;
  /** Absent if the key came from the environment. */
  keyFile?: string;
  folder: string;
  json?: boolean;
  stopped: AbortSignal;
}

/** Works through the public routes with keys of its own, as real agents and a real pipeline would, until it is stopped. */
export async function runDemo(options: DemoOptions): Promise<void> {
  const { url, json, stopped } = options;
  await clearUp(options);
  if (!json)
    print(
      `\nDemo: ${MICROSCOPES.length} simulated microscopes, their pipeline, and a drone survey. All of its data is generated. Ctrl-C stops it.\n`,
    );
  const makeKey = async (grant: object): Promise<string> =>
    (await call<{ key: string }>(options, "POST", "/keys", { ...grant, name: KEY_NAME })).key;
  const pipeline = createClient({ url, key: await makeKey({ role: "pipeline" }) });
  const run = randomBytes(2).toString("hex");
  let reported = 0;

  function narrate(agentId: string, event: AgentEvent): void {
    const say = (text: string): void => print(plain(`${clock()}  ${agentId}  ${text}`));
    if (json) print(JSON.stringify({ agent_id: agentId, ...event }));
    else if (event.type === "received")
      say(`#${event.instruction.sequence_number} delivered     ${summaryOf(event.instruction)}`);
    else if (event.type === "reported" && event.instruction) {
      say(
        `#${event.instruction.sequence_number} acknowledged  ${event.outcome.status}: ${event.outcome.result ?? event.outcome.error_message}`,
      );
      if (++reported === HINTS_AFTER) printHints(options, event.instruction);
    }
  }

  async function simulate(agentId: string, index: number): Promise<void> {
    const sessionId = `${agentId}-${run}`;
    await call(options, "POST", "/sessions", {
      agent_id: agentId,
      session_id: sessionId,
      name: "Demo with generated data",
    });
    const microscope = new SimulatedMicroscope();
    const key = await makeKey({ role: "agent", agent_id: agentId });
    const journalDir = join(options.folder, "demo", agentId);
    const onEvent = inTrueOrder((event) => narrate(agentId, event));
    const agent = await startAgent({
      url,
      key,
      agentId,
      sessionId,
      journalDir,
      handlers: microscope.handlers,
      onEvent,
    });
    const over = new AbortController();
    void agent.done.catch(() => {}).then(() => over.abort());
    const signal = AbortSignal.any([stopped, over.signal]);
    const post = (body: JsonObject[]): Promise<unknown> =>
      persist(() => pipeline.request("POST", route`/results?session_id=${sessionId}`, { body }), { signal });
    try {
      await pause(index * STAGGER_MS, signal);
      for (let grid = 1; !signal.aborted; grid++) await collect(microscope, `G${grid}`, post, signal);
    } finally {
      await agent.stop();
    }
  }

  const beside = (what: string, running: Promise<void>): Promise<unknown> =>
    running.catch(
      (error: unknown) => stopped.aborted || warn(plain(`The demo's ${what} stopped: ${messageOf(error)}`)),
    );

  const endings = await Promise.allSettled([
    ...MICROSCOPES.map(simulate),
    beside(
      "flight",
      import("./flight.js").then(({ flyDemo }) => flyDemo(options)),
    ),
    beside(
      "device",
      import("./device.js").then(({ runDevice }) => runDevice(options)),
    ),
    beside(
      "detection",
      import("./detection.js").then(({ runDetection }) => runDetection(options)),
    ),
  ]);
  pipeline.close();
  await clearUp(options);
  for (const ending of endings) if (ending.status === "rejected" && !stopped.aborted) throw ending.reason;
}

async function collect(
  microscope: SimulatedMicroscope,
  name: string,
  post: (messages: JsonObject[]) => Promise<unknown>,
  signal: AbortSignal,
): Promise<void> {
  const grid = generateGrid(name);
  microscope.load(grid);
  await post(grid.map(squarePrediction));
  await pause(MICROGRAPH_MS, signal);
  for (let square = microscope.nextSquare(); square && !signal.aborted; square = microscope.nextSquare()) {
    await post([holePredictions(square)]);
    for (const results of micrographResults(square)) {
      await pause(MICROGRAPH_MS, signal);
      if (signal.aborted || microscope.hasSkipped(square)) break;
      await post(results);
    }
  }
}

/** An outcome releases the next instruction, whose frame may overtake the answer to that acknowledgement. */
function inTrueOrder(tell: (event: AgentEvent) => void): (event: AgentEvent) => void {
  let held: AgentEvent[] | undefined;
  return (event) => {
    if (held && event.type === "received") {
      held.push(event);
      return;
    }
    tell(event);
    if (event.type === "finished") held ??= [];
    if (event.type !== "reported") return;
    held?.forEach(tell);
    held = undefined;
  };
}

/** Also at the start, for a demo that was killed. */
async function clearUp(options: DemoOptions): Promise<void> {
  const sessions = await allOf<SessionView>(options, "/sessions", { status: "active,paused" });
  for (const { agent_id, session_id } of sessions.items) {
    if (MICROSCOPES.includes(agent_id)) await call(options, "POST", route`/sessions/${session_id}/close`);
  }
  for (const { key_id, name } of (await allOf<{ key_id: string; name: string | null }>(options, "/keys")).items) {
    if (name === KEY_NAME) await call(options, "DELETE", route`/keys/${key_id}`);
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
