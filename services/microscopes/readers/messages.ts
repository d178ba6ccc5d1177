import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { isJsonObject, type JsonObject } from "#domain/json.js";
import type { Thresholds } from "#domain/microscopes/policy.js";
import type { Measure, Result } from "#domain/microscopes/steering/events.js";
import { formatPath, type Path, requireSize } from "#infra/input/json.js";
import type { Limits } from "#infra/input/limits.js";
import { AnyObject, check, idSchema, looseIdSchema, optional, type Schema, text } from "#infra/input/schema.js";
import { storable } from "#infra/input/text.js";
import { THRESHOLDS } from "../routes/policy-schemas.js";
import { kindOfMessage, MESSAGE_TYPES, type MessageKind } from "./message-types.js";

export interface Incoming {
  result: Result;
  /** The session that the message or its sender named. */
  sessionId?: string;
  message: JsonObject;
  sizeBytes: number;
}

export interface ReadOptions {
  /** Where the message sits in its request. */
  at: Path;
  /** For a message that has no `message_id`. */
  fallbackId: string;
  sessionId?: string;
}

/** Reads a pipeline's message in either dialect, or refuses it by naming the field. */
export type MessageReader = (message: unknown, options: ReadOptions) => Incoming;

/** A file of results can hold an infinity, which JSON would store as null. */
const Score = v.pipe(v.number(), v.finite("must be a finite number"));
const Amount = v.pipe(Score, v.minValue(0));
const Ratio = v.pipe(v.number(), v.minValue(0), v.maxValue(1));

/** What pipelines call the thresholds, besides the policy's own names. */
const PARAMETER_NAMES: ReadonlyMap<string, keyof Thresholds> = new Map([
  ["quality_threshold", "gridsquare_quality_threshold"],
  ["ice_thickness_max", "foilhole_ice_thickness_max"],
  ...Object.keys(THRESHOLDS).map((name) => [name, name] as [string, keyof Thresholds]),
]);

/** The fields of a message: its `payload` in the envelope dialect, and the message itself in the flat one. */
interface Fields {
  isEnvelope: boolean;
  at: Path;
  need<Value>(schema: Schema<Value>, ...path: string[]): Value;
  maybe<Value>(schema: Schema<Value>, ...path: string[]): Value | undefined;
}

function fieldsOf(holder: JsonObject, at: Path, isEnvelope: boolean): Fields {
  const valueAt = (path: string[]): unknown =>
    path.reduce<unknown>((node, name) => (isJsonObject(node) ? node[name] : undefined), holder) ?? undefined;
  const need: Fields["need"] = (schema, ...path) => check(schema, valueAt(path), [...at, ...path]);
  return {
    isEnvelope,
    at,
    need,
    maybe: (schema, ...path) => (valueAt(path) === undefined ? undefined : need(schema, ...path)),
  };
}

export function createMessageReader(limits: Limits): MessageReader {
  const Id = looseIdSchema(limits);
  const SessionId = idSchema(limits);
  const Label = text(limits.idLength);
  const Holes = v.pipe(
    v.array(v.object({ foilhole_id: Id, quality_score: Score, ice_thickness: optional(Amount) })),
    v.minLength(1),
  );

  /** Each dialect has its own suffix for an id. Either is taken in both. */
  const idOf = ({ maybe }: Fields, thing: string): string | undefined =>
    maybe(Id, `${thing}_id`) ?? maybe(Id, `${thing}_uuid`);
  const needId = (fields: Fields, thing: string): string =>
    idOf(fields, thing) ?? fields.need(Id, `${thing}_${fields.isEnvelope ? "id" : "uuid"}`);

  function read(kind: MessageKind, fields: Fields, messageId: string): Result {
    const { need, maybe, isEnvelope } = fields;
    const modelVersion = maybe(Id, "model_info", "model_version") ?? maybe(Id, "model_version");
    const base = { messageId, gridId: idOf(fields, "grid"), modelVersion };
    switch (kind) {
      case "gridsquare": {
        const score = isEnvelope ? need(Score, "prediction_results", "quality_score") : need(Score, "prediction_value");
        return {
          ...base,
          kind,
          gridsquareId: needId(fields, "gridsquare"),
          score,
          confidence: maybe(Score, "prediction_results", "confidence"),
        };
      }
      case "foilholes": {
        if (!isEnvelope) {
          const holes = [{ foilholeId: needId(fields, "foilhole"), score: need(Score, "prediction_value") }];
          return { ...base, kind, gridsquareId: idOf(fields, "gridsquare"), holes };
        }
        const holes = need(Holes, "foilhole_predictions").map((hole) => ({
          foilholeId: hole.foilhole_id,
          score: hole.quality_score,
          iceThicknessNm: hole.ice_thickness ?? undefined,
        }));
        return {
          ...base,
          kind,
          gridsquareId: needId(fields, "gridsquare"),
          holes,
          confidence: maybe(Score, "model_info", "prediction_confidence"),
        };
      }
      case "parameters":
        return { ...base, kind, thresholds: thresholdsOf(fields) };
      default: {
        const ids = {
          micrographId: needId(fields, "micrograph"),
          foilholeId: idOf(fields, "foilhole"),
          gridsquareId: idOf(fields, "gridsquare"),
        };
        return {
          ...base,
          kind: "micrograph",
          ...ids,
          measure: kind,
          value: measured(kind, fields),
          confidence: confidenceOf(fields),
        };
      }
    }
  }

  /** A parameter of the pipeline's own model is recorded with its message, and changes no threshold. */
  function thresholdsOf({ isEnvelope, need }: Fields): Partial<Thresholds> {
    const names = isEnvelope ? Object.keys(need(AnyObject, "parameter_updates")) : [need(Label, "key")];
    if (!isEnvelope) need(Score, "value");
    const thresholds: Partial<Thresholds> = {};
    for (const name of names) {
      const threshold = PARAMETER_NAMES.get(name);
      if (threshold)
        thresholds[threshold] = need(THRESHOLDS[threshold], ...(isEnvelope ? ["parameter_updates", name] : ["value"]));
    }
    return thresholds;
  }

  return (value, { at, fallbackId, sessionId }) => {
    const message = check(AnyObject, value, at);
    const sizeBytes = requireSize(
      message,
      at.length > 0 ? `Message ${formatPath(at)}` : "The message",
      limits.messageBytes,
    );
    const outer = fieldsOf(message, at, false);
    const type = outer.need(Label, "event_type");
    const kind = kindOfMessage(type);
    if (!kind) {
      throw new Refusal(
        "invalid",
        `${formatPath([...at, "event_type"])} must be one of ${MESSAGE_TYPES.join(", ")}, not "${storable(type, 60)}".`,
      );
    }
    const payload = outer.maybe(AnyObject, "payload");
    const fields = payload ? fieldsOf(payload, [...at, "payload"], true) : outer;
    return {
      result: read(kind, fields, outer.maybe(Id, "message_id") ?? fallbackId),
      sessionId: outer.maybe(SessionId, "session_id") ?? fields.maybe(SessionId, "session_id") ?? sessionId,
      message,
      sizeBytes,
    };
  };
}

function measured(measure: Measure, fields: Fields): number {
  const { isEnvelope, need } = fields;
  switch (measure) {
    case "average_motion":
      return isEnvelope ? need(Amount, "processing_results", "average_motion") : need(Amount, "average_motion");
    case "ctf_resolution":
      return isEnvelope
        ? need(Amount, "ctf_results", "resolution_estimate")
        : need(Amount, "ctf_max_resolution_estimate");
    case "particles_picked":
      return isEnvelope
        ? need(Amount, "picking_results", "particles_picked")
        : need(Amount, "number_of_particles_picked");
    case "selection_ratio":
      return selectionRatio(fields);
  }
}

function selectionRatio({ isEnvelope, need, maybe }: Fields): number {
  const stated = maybe(Ratio, "selection_results", "selection_ratio");
  if (stated !== undefined) return stated;
  const selected = isEnvelope
    ? need(Amount, "selection_results", "selected_particles")
    : need(Amount, "number_of_particles_selected");
  const total = isEnvelope
    ? (maybe(Amount, "selection_results", "total_particles") ??
      selected + need(Amount, "selection_results", "rejected_particles"))
    : selected + need(Amount, "number_of_particles_rejected");
  // A micrograph with no particles at all yields none.
  return total === 0 ? 0 : Math.min(1, selected / total);
}

function confidenceOf({ maybe }: Fields): number | undefined {
  return maybe(Score, "ctf_results", "confidence") ?? maybe(Score, "picking_results", "picking_confidence");
}
