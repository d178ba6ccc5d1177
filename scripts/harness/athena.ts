import { randomUUID } from "node:crypto";
import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import * as v from "valibot";

const Uuid = v.pipe(v.string(), v.uuid());
const Decision = v.strictObject({
  id: Uuid,
  sessionId: Uuid,
  areaId: v.pipe(v.number(), v.integer(), v.minValue(-(2 ** 31)), v.maxValue(2 ** 31 - 1)),
  decisionType: v.picklist(
    "include focus stageWaitingTime acquisitionOrder foilHoleSelection gridSquareSelection iceThicknessFoilHolePrediction automaticFoilHoleFinding".split(
      " ",
    ),
  ),
  pluginType: v.picklist(["default", "custom", "dummy"]),
  decisionValue: v.nullish(v.string()),
  decidedBy: v.nullish(v.string()),
  details: v.nullish(v.string()),
  timestamp: v.pipe(v.string(), v.isoTimestamp()),
});

export type AthenaDecision = v.InferOutput<typeof Decision>;
type Answer = [status: number, body?: unknown];

/**
 * A stand-in for Athena's decision service on loopback. It holds requests to the published shapes and shares no code
 * with the agent. That a repeated id is a 409 is a guess: the API lists the status and not its meaning.
 */
export class AthenaStandIn {
  url = "";
  readonly sessionId = randomUUID();
  /** What `/CurrentApplicationState` names. */
  currentSessionId: string | null = this.sessionId;
  state = "running";
  readonly decisions: AthenaDecision[] = [];
  readonly areas: { id: number; areaType: string; parentId?: number }[] = [];
  /** `POST /api/v1/Decisions 201`, for each request. */
  readonly requests: string[] = [];
  /** One for each of the next POSTs: a status in place of the work, or the work and then no answer. */
  readonly faults: (number | "lose_answer")[] = [];
  #server = http.createServer(async (request, response) => {
    const fault = request.method === "POST" ? this.faults.shift() : undefined;
    const [status, body]: Answer =
      typeof fault === "number" ? [fault, { title: "A planned fault" }] : await this.#answer(request);
    this.requests.push(`${request.method} ${request.url?.split("?")[0]} ${status}`);
    if (fault === "lose_answer") response.destroy();
    else response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });

  /** A later start takes the same port again. */
  async start(): Promise<this> {
    await once(this.#server.listen(this.url ? Number(new URL(this.url).port) : 0, "127.0.0.1"), "listening");
    this.#server.unref();
    this.url = `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
    return this;
  }

  async stop(): Promise<void> {
    const closed = once(this.#server.close(), "close");
    this.#server.closeAllConnections();
    await closed;
  }

  async #answer(request: IncomingMessage): Promise<Answer> {
    const { pathname, searchParams: query } = new URL(request.url ?? "", this.url);
    const call = `${request.method} ${pathname}`;
    if (call === "POST /api/v1/Decisions" || call === "POST /api/v1/Decision") {
      if (!request.headers["content-type"]?.startsWith("application/json")) return [415];
      const body = await text(request)
        .then(JSON.parse)
        .catch(() => undefined);
      return this.#record(body, call.endsWith("s"));
    }
    if (call === "GET /api/v1/CurrentApplicationState")
      return [
        200,
        { state: this.currentSessionId ? this.state : "idle", sessionId: this.currentSessionId, areaId: null },
      ];
    const allows = (name: string, value: unknown): boolean =>
      !query.has(name) || query.getAll(name).includes(String(value));
    if (call === `GET /api/v1/Session/${this.sessionId}/Decisions`)
      return [
        200,
        this.decisions.filter((one) => allows("areaIds", one.areaId) && allows("decisionType", one.decisionType)),
      ];
    if (call === `GET /api/v1/Session/${this.sessionId}/Areas`)
      return [
        200,
        this.areas.filter((one) => allows("areaType", one.areaType) && allows("parentAreaId", one.parentId)),
      ];
    return [404, { title: "Not found" }];
  }

  #record(body: unknown, isBulk: boolean): Answer {
    const parsed = v.safeParse(v.pipe(v.array(Decision), v.minLength(1)), isBulk ? body : [body]);
    if (!parsed.success) return [400, { title: v.summarize(parsed.issues) }];
    const given = parsed.output;
    if (given.some(({ sessionId }) => sessionId !== this.sessionId))
      return [isBulk ? 409 : 404, { title: "No such session" }];
    if (given.some(({ areaId }) => !this.areas.some(({ id }) => id === areaId)))
      return [isBulk ? 409 : 404, { title: "No such area" }];
    const ids = [...this.decisions, ...given].map(({ id }) => id);
    if (new Set(ids).size < ids.length) return [409, { title: "A decision's id is taken" }];
    this.decisions.push(...given);
    return [201, isBulk ? given : given[0]];
  }
}
