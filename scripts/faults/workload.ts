// Clients that keep a cluster busy through its proxy, and note what they saw. They retry as real ones would.
import { join } from "node:path";
import type { Api, Ask } from "#harness/api.js";
import { ROOT } from "#harness/checkout.js";
import { createFlight } from "#harness/flights.js";
import { run } from "#harness/processes.js";
import { seededRandom, temporaryFolder, until } from "#harness/testing.js";
import { readIfPresent } from "#infra/process/files.js";
import { pause } from "#infra/process/waiting.js";
import type { Acknowledged, AgentHistory, Instruction } from "./checker.js";
import { type Member, memberOf } from "./member.js";
import { type Observer, observe } from "./observer.js";

const AGENTS = 4;
const REQUEST_MS = 2000;
const RETRY_MS = 100;
/** An expiry is a time of day, so it must lie beyond any step of the clock. */
export const LIFETIME_SECONDS = 365 * 86_400;
const START = { lat: 47, lon: 8 };
const CAMERA = {
  focal_length: 4.5,
  sensor_width: 6.4,
  sensor_height: 4.8,
  resolution_width: 640,
  resolution_height: 480,
};

interface Route {
  method: string;
  path: string;
  /** The type of the event that its command stores. */
  leadsTo: string;
  /** What becomes of a command that is sent again. */
  repeats: "told by key" | "told by id" | "stored";
}

export interface Worker extends Member {
  sessionId: string;
  sent: number;
  kills: number;
  journalFile: string;
  record(): string;
}

export interface Workload {
  agents: Worker[];
  observers: Observer[];
  acknowledged: Acknowledged[];
  /** Answers that no fault excuses. */
  surprises: string[];
  /** Sends no more, and waits for what is under way. */
  finish(): Promise<void>;
  historyOf(agent: Worker): Promise<AgentHistory>;
  stop(): Promise<void>;
}

/** `name` keeps its entities apart from those of other runs on the same cluster. */
export async function startWorkload(api: Api, name: string, seed: number, env?: NodeJS.ProcessEnv): Promise<Workload> {
  const [acknowledged, surprises]: [Acknowledged[], string[]] = [[], []];
  const [finishing, stopping] = [new AbortController(), new AbortController()];

  /** Until it is answered with something other than a passing failure. */
  async function insist(method: string, path: string, ask?: Ask): Promise<{ body?: unknown; tries: number }> {
    for (let tries = 1; !stopping.signal.aborted; tries++) {
      const answer = await api.ask(method, path, { ...ask, signal: AbortSignal.timeout(REQUEST_MS) }).catch(() => {});
      if (answer && answer.status < 300) return { body: answer.body, tries };
      if (answer && answer.status <= 500) {
        surprises.push(`${method} ${path} answered ${answer.status}: ${JSON.stringify(answer.body)}`);
        break;
      }
      await pause(RETRY_MS);
    }
    return { tries: 0 };
  }

  async function command({ method, path, leadsTo, repeats }: Route, id: string, body: object): Promise<unknown> {
    const headers = { "x-correlation-id": id, ...(repeats === "told by key" && { "idempotency-key": id }) };
    const answer = await insist(method, path, { body, headers });
    const mostTimes = repeats === "stored" ? answer.tries : 1;
    if (answer.tries > 0) acknowledged.push({ mark: `${leadsTo} ${id}`, mostTimes });
    return answer.body;
  }

  async function repeatedly(random: () => number, step: (number: number) => Promise<unknown>): Promise<void> {
    for (let number = 1; !finishing.signal.aborted; number++) {
      await step(number);
      await pause(50 + random() * 300, finishing.signal);
    }
  }

  async function agentFor(index: number): Promise<Worker> {
    const { agentId, sessionId } = await api.session({ agent_id: `${name}-agent-${index}` });
    const [key, folder] = [await api.makeKey("agent", { agent_id: agentId }), temporaryFolder()];
    const args = [join(ROOT, "dist/scripts/harness/recording-agent.js"), api.url, key, agentId, folder];
    const member = memberOf(`agent-${index}`, /^/, () => run(process.execPath, args, { env }));
    await member.start();
    const agent: Worker = {
      ...{ ...member, sessionId, sent: 0, kills: 0 },
      journalFile: join(folder, "journal", "journal.jsonl"),
      record: () => readIfPresent(join(folder, "record.txt")) ?? "",
      async kill() {
        const isInHandler = (): boolean => finishing.signal.aborted || /start \d+\n$/.test(agent.record());
        // Every other kill falls where it does the most harm.
        if (agent.kills++ % 2 === 0) await until("it is at work", isInHandler, 3000).catch(() => {});
        return member.kill();
      },
    };
    return agent;
  }

  const agents = await Promise.all(Array.from({ length: AGENTS }, (_, index) => agentFor(index + 1)));
  const analysed = await api.session({ agent_id: `${name}-pipeline` });
  const setup = { start: START, camera: CAMERA, altitudeMeters: 100, geofences: [], roughWaypoints: [] };
  const flight = await createFlight(api, setup, { rough_waypoints: [START] });
  const watched = `session/${agents[0]?.sessionId}`;
  const observers = [
    observe(api, "the observer of all events", "/events/stream", () => true),
    observe(api, "the observer of a session", `/events/stream?stream=${watched}`, ({ stream }) => stream === watched),
    observe(
      api,
      "the flight's observer",
      `${flight.path}/stream`,
      ({ stream, type }) => stream === `flight/${flight.id}` && type === "WaypointUpdated",
    ),
  ];

  const instructing = ({ sessionId }: { sessionId: string }, repeats: Route["repeats"]): Route => ({
    method: "POST",
    path: `/sessions/${sessionId}/instructions`,
    leadsTo: "InstructionQueued",
    repeats,
  });
  const result: Route = {
    method: "POST",
    path: `/results?session_id=${analysed.sessionId}`,
    leadsTo: "ResultRecorded",
    repeats: "told by id",
  };
  const waypoint: Route = {
    method: "PUT",
    path: `${flight.path}/waypoints/rough-1`,
    leadsTo: "WaypointUpdated",
    repeats: "stored",
  };

  let newest: string | undefined;
  const loops: ((number: number, random: () => number) => Promise<unknown>)[] = [
    ...agents.map((agent) => async (number: number, random: () => number) => {
      const body = {
        instruction_type: "work",
        payload: { number, workMs: random() * 80 },
        expires_in_seconds: LIFETIME_SECONDS,
      };
      const answer = await command(instructing(agent, "told by key"), `${name}-${agent.name}-${number}`, body);
      newest = (answer as { instruction_id?: string } | undefined)?.instruction_id;
      agent.sent = number;
    }),
    (number) => {
      const id = `${name}-result-${number}`;
      const body = {
        message_id: id,
        event_type: "gridsquare.model_prediction",
        gridsquare_id: "1",
        prediction_value: 0.6,
      };
      return command(result, id, body);
    },
    (number) => command(waypoint, `${name}-waypoint-${number}`, START),
    (number) =>
      command(instructing(analysed, "stored"), `${name}-plain-${number}`, { instruction_type: "wait", payload: {} }),
    // What was acknowledged can be read on any gateway, or the answer is 503. It is never 404.
    async () => newest && insist("GET", `/instructions/${newest}`),
  ];
  const working = Promise.all(
    loops.map((loop, index) => {
      const random = seededRandom(seed * 100 + index);
      return repeatedly(random, (number) => loop(number, random));
    }),
  );
  const instructionsOf = ({ sessionId }: Worker): Promise<Instruction[] | undefined> =>
    api.all<Instruction>(`/sessions/${sessionId}/instructions`).catch(() => undefined);

  return {
    ...{ agents, observers, acknowledged, surprises },
    async finish() {
      finishing.abort();
      await working;
    },
    async historyOf(agent) {
      const isOver = ({ status }: Instruction): boolean => ["processed", "failed"].includes(status);
      // One that never finishes is for the checker to name.
      await until("all have finished", async () => (await instructionsOf(agent))?.every(isOver), 20_000).catch(
        () => {},
      );
      const instructions = await until("the instructions are listed", () => instructionsOf(agent));
      return { ...agent, record: agent.record(), instructions };
    },
    async stop() {
      finishing.abort();
      stopping.abort();
      for (const observer of observers) observer.stop();
      await Promise.all([working, ...agents.map((agent) => agent.kill())]);
    },
  };
}
