import { isJsonObject, type Json, type JsonObject } from "#domain/json.js";
import { messageOf } from "#infra/process/errors.js";
import { RequestError, withRetries } from "../../client/errors.js";
import { route } from "../../client/node-transport.js";

const PROBLEM_CHARACTERS = 500;
/** Keeps a query well inside the 8 KB that servers commonly allow a request line. */
const AREAS_PER_QUERY = 200;

export interface DecisionRecord {
  id: string;
  sessionId: string;
  areaId: number;
  decisionType: string;
  pluginType: string;
  decisionValue: string;
  decidedBy: string;
  details: string;
  timestamp: string;
}

/** Each call is repeated while Athena is away or busy, until the signal aborts. */
export interface Athena {
  currentSession(signal: AbortSignal): Promise<string>;
  holesOf(sessionId: string, squareAreaId: number, signal: AbortSignal): Promise<number[]>;
  /** In one call if it can. Decisions that Athena already has are no error. Gives those whose areas it does not know. */
  record(sessionId: string, decisions: DecisionRecord[], signal: AbortSignal): Promise<DecisionRecord[]>;
}

export function connectAthena(url: string): Athena {
  const given = URL.canParse(url) ? new URL(url) : undefined;
  if (given?.protocol !== "http:" && given?.protocol !== "https:")
    throw new Error("Athena's URL must begin with http:// or https://.");
  if (given.username || given.password) throw new Error("Athena's URL must hold no user name or password.");
  const base = `${given.origin}${given.pathname.replace(/(\/api\/v1)?\/*$/i, "")}/api/v1`;

  async function send(path: string, signal: AbortSignal, body?: unknown): Promise<string> {
    const method = body === undefined ? "GET" : "POST";
    const headers = { accept: "application/json", "content-type": "application/json" };
    // A redirect would turn a POST into a GET, whose success records nothing.
    const [status, text] = await fetch(base + path, {
      method,
      headers,
      signal,
      redirect: "manual",
      body: JSON.stringify(body),
    })
      .then(async (response) => [response.status, await response.text()] as const)
      .catch((error: Error) => {
        throw new RequestError(`No answer from Athena at ${base}: ${messageOf(error.cause ?? error)}.`);
      });
    if (status < 300) return text;
    const request = `${method} ${path.split("?")[0]}`;
    throw new RequestError(`Athena answered ${request} with ${status}: ${text.slice(0, PROBLEM_CHARACTERS)}`, status);
  }

  async function get(path: string, signal: AbortSignal): Promise<JsonObject[]> {
    const text = await withRetries(() => send(path, signal), { signal });
    try {
      return [JSON.parse(text || "[]") as Json].flat().filter(isJsonObject);
    } catch {
      throw new Error(`${base}${path} did not answer with JSON. Is that Athena?`);
    }
  }

  async function missingOf(
    sessionId: string,
    decisions: DecisionRecord[],
    signal: AbortSignal,
  ): Promise<DecisionRecord[]> {
    const stored = new Set<string>();
    for (let start = 0; start < decisions.length; start += AREAS_PER_QUERY) {
      const query = decisions.slice(start, start + AREAS_PER_QUERY).map(({ areaId }) => `areaIds=${areaId}`);
      for (const { id } of await get(`${route`/Session/${sessionId}/Decisions`}?${query.join("&")}`, signal))
        stored.add(String(id).toLowerCase());
    }
    return decisions.filter(({ id }) => !stored.has(id));
  }

  async function areasOf(sessionId: string, query: string, signal: AbortSignal): Promise<number[]> {
    const areas = await get(`${route`/Session/${sessionId}/Areas`}${query}`, signal).catch((error: unknown) => {
      throw error instanceof RequestError && error.status === 404
        ? new Error(`Athena has no session ${sessionId}.`)
        : error;
    });
    return areas.flatMap(({ id }) => (typeof id === "number" ? [id] : []));
  }

  async function record(
    sessionId: string,
    decisions: DecisionRecord[],
    signal: AbortSignal,
  ): Promise<DecisionRecord[]> {
    try {
      await withRetries(() => send("/Decisions", signal, decisions), { signal });
      return [];
    } catch (error) {
      if (!(error instanceof RequestError && error.status === 409)) throw error;
      // A conflict is a session or an area that is not registered. Whether it may also be a repeat, the API does not say.
      const registered = new Set(await areasOf(sessionId, "", signal));
      const missing = await missingOf(sessionId, decisions, signal);
      const sendable = missing.filter(({ areaId }) => registered.has(areaId));
      if (sendable.length === decisions.length) throw error;
      const unknown = missing.filter(({ areaId }) => !registered.has(areaId));
      return [...unknown, ...(sendable.length > 0 ? await record(sessionId, sendable, signal) : [])];
    }
  }

  return {
    record,
    async currentSession(signal) {
      const [{ sessionId, state } = {}] = await get("/CurrentApplicationState", signal);
      const advice = "Start one in EPU, or name one with --athena-session.";
      if (typeof sessionId !== "string" || !/[^0-]/.test(sessionId))
        throw new Error(`Athena has no current session. ${advice}`);
      // It goes on naming the last session after that has ended.
      if (/^running$/i.test(String(state))) return sessionId;
      throw new Error(`Athena has no running session: its state is ${JSON.stringify(state)}. ${advice}`);
    },
    holesOf: (sessionId, squareAreaId, signal) =>
      areasOf(sessionId, `?areaType=foilhole&parentAreaId=${squareAreaId}`, signal),
  };
}
