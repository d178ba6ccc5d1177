import { createHash } from "node:crypto";
import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { isJsonObject, type JsonObject } from "#domain/json.js";
import { PRIORITIES } from "#domain/microscopes/events.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import { decodeText } from "#infra/input/decode.js";
import { parseJson } from "#infra/input/json.js";
import type { Limits } from "#infra/input/limits.js";
import { AnyObject, check, idSchema, optional, Time, wholeBetween } from "#infra/input/schema.js";
import { messageOf } from "#infra/process/errors.js";
import type { ForeignInstruction } from "../commands/instructions.js";
import { createInstructionCheck } from "../readers/instruction-check.js";
import { createMessageReader, type Incoming } from "../readers/messages.js";
import type { Delivery } from "./link.js";

/** What SmartEM tells itself on the same queue: changes to its own tables, and the progress of its own work. */
const BOOKKEEPING = [
  /^(acquisition|atlas|atlas_tile|grid|gridsquare|gridsquare_lowmag|foilhole|micrograph)\.(created|updated|deleted|registered)$/,
  /^(motion_correction|ctf|particle_picking|particle_selection)\.(started|registered)$/,
  /^(gridsquares|foilholes|micrographs)\.(detected|decision_started|decision_completed)$/,
  /^agent\.instruction\.(updated|expired)$/,
];

export type Content =
  /** With `lacksIdentity`, the result's id stands for its bytes, which a later message may share. */
  | { kind: "result"; incoming: Incoming; lacksIdentity: boolean }
  | { kind: "instruction"; instruction: ForeignInstruction }
  | { kind: "ignored" }
  | { kind: "bad"; reason: string };

/** `givenId` is the id that the message got when it was first read. */
export type Reader = (delivery: Pick<Delivery, "body" | "messageId">, givenId?: string) => Content;

export function createReader(limits: Limits, ignoredTypes: readonly string[]): Reader {
  const readResult = createMessageReader(limits);
  const checked = createInstructionCheck(limits);
  const ignored = new Set(ignoredTypes.map((type) => type.toLowerCase()));
  const Id = idSchema(limits);
  const Created = v.object({
    instruction_id: Id,
    session_id: Id,
    agent_id: Id,
    instruction_type: Id,
    payload: AnyObject,
    sequence_number: optional(wholeBetween(0, Number.MAX_SAFE_INTEGER)),
    priority: optional(v.picklist(PRIORITIES)),
    expires_at: optional(Time),
    instruction_metadata: optional(AnyObject),
  });

  function readInstruction(message: JsonObject): ForeignInstruction {
    const { sequence_number, instruction_metadata, ...given } = check(Created, message);
    const instruction = {
      instructionId: given.instruction_id,
      sessionId: given.session_id,
      agentId: given.agent_id,
      instructionType: given.instruction_type,
      payload: given.payload,
      priority: given.priority,
      expiresAt: given.expires_at,
      metadata: sequence_number === undefined ? instruction_metadata : { ...instruction_metadata, sequence_number },
    };
    checked(instruction);
    return instruction;
  }

  const read: Reader = ({ body, messageId }, givenId) => {
    if (body.length > limits.jsonBytes)
      throw new Refusal("too_large", `The message is ${body.length} bytes; the most is ${limits.jsonBytes}.`);
    const message = parseJson(decodeText(body, "The message"), "The message", limits.jsonDepth);
    if (!isJsonObject(message)) throw new Refusal("invalid", "The message must be one JSON object.");
    const type = typeof message.event_type === "string" ? message.event_type.trim().toLowerCase() : "";
    if (ignored.has(type) || BOOKKEEPING.some((pattern) => pattern.test(type))) return { kind: "ignored" };
    if (type === "agent.instruction.created") return { kind: "instruction", instruction: readInstruction(message) };
    // The bytes count too, so that a producer which gives all its messages one AMQP id loses none that differ.
    const fallbackId = givenId ?? derivedId(messageId ?? "", createHash("sha256").update(body).digest("hex"));
    const incoming = readResult(message, { at: [], fallbackId });
    const { result } = incoming;
    // A micrograph counts once for each measure, so an identical message about it is never news.
    const lacksIdentity = !givenId && !messageId && result.messageId === fallbackId && result.kind !== "micrograph";
    return { kind: "result", incoming, lacksIdentity };
  };

  return (delivery, givenId) => {
    try {
      return read(delivery, givenId);
    } catch (error) {
      // Also an error of Fieldcast's own, which every redelivery would meet again.
      return { kind: "bad", reason: messageOf(error) };
    }
  };
}
