import { randomUUID } from "node:crypto";
import * as v from "valibot";
import { checkFlight, refuseLimitedKey, type Scope } from "#domain/access/scope.js";
import { Refusal, throwIfRefused } from "#domain/decision.js";
import type { JsonObject } from "#domain/json.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { decodeText } from "#infra/input/decode.js";
import { parseJson } from "#infra/input/json.js";
import { AnyObject, check, idSchema } from "#infra/input/schema.js";
import { claimedActorOf } from "../../access/keys.js";
import { refusesKey } from "../../access/refused-requests.js";
import { requireRole } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { createRateLimit } from "../../gateway/rate-limit.js";
import { FixRequest, flightPlanSchema } from "../routes/request-schemas.js";
import type { FlightServices } from "../services.js";

const Cmd = v.picklist(["START", "STOP", "USER_FIX", "STATUS"]);
const NoFields = v.strictObject({});

/** Gives the function that answers one message. It never rejects. */
export function createResponder({
  answers,
  keys,
  refusals,
  logQuota,
  limits,
  settings,
  logger,
}: FlightServices): (frames: Buffer[]) => Promise<object> {
  const [Plan, Id] = [flightPlanSchema(limits), idSchema(limits)];
  const spend = createRateLimit(() => performance.now());

  function parse([bytes, ...more]: Buffer[]): JsonObject {
    if (!bytes || more.length > 0) throw new Refusal("invalid", "A command is one frame of JSON.");
    if (bytes.length > limits.jsonBytes) {
      throw new Refusal("too_large", `The message is larger than ${limits.jsonBytes} bytes, which is the most.`);
    }
    return check(AnyObject, parseJson(decodeText(bytes, "The message"), "The message", limits.jsonDepth));
  }

  function execute(cmd: v.InferOutput<typeof Cmd>, fields: JsonObject, origin: Origin, scope?: Scope): Promise<object> {
    if (cmd === "START" && scope) throwIfRefused(refuseLimitedKey());
    if (cmd === "START") return answers.create(check(Plan, fields), origin);
    const { flight_id, ...rest } = fields;
    const flightId = check(Id, flight_id, ["flight_id"]);
    throwIfRefused(checkFlight(scope, flightId));
    if (cmd === "USER_FIX") return answers.fix(flightId, check(FixRequest, rest), origin);
    check(NoFields, rest);
    return cmd === "STOP" ? answers.complete(flightId, origin) : answers.status(flightId);
  }

  return async (frames) => {
    let actor: string | undefined;
    try {
      const { cmd: given, key, ...fields } = parse(frames);
      const principal = typeof key === "string" ? await keys.holderOf(key) : undefined;
      actor = principal?.actor ?? claimedActorOf(key);
      if (!principal)
        throw new Refusal("unauthenticated", key ? "This key is not valid." : "A key is needed. Send it as `key`.");
      spend(principal, settings.requestsPerMinute);
      const cmd = check(Cmd, given, ["cmd"]);
      requireRole(principal, cmd === "STATUS" ? READERS : ["operator"]);
      if (cmd !== "STATUS") logQuota.check(principal);
      const answer = await execute(cmd, fields, { actor: principal.actor, requestId: randomUUID() }, principal.scope);
      // `status` is taken by the verdict.
      return { ...answer, flight_status: "status" in answer ? answer.status : undefined, status: "ACK" };
    } catch (error) {
      if (refusesKey(error)) refusals.note("key", { actor, route: "ZeroMQ", reason: error.message });
      if (error instanceof Refusal) return { status: "ERROR", error: error.message, kind: error.kind };
      logger.error({ err: error }, "A ZeroMQ command failed");
      return { status: "ERROR", error: "The server failed; its log says why.", kind: "internal" };
    }
  };
}
