import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { JsonObject } from "#domain/json.js";
import type { Thresholds } from "#domain/microscopes/policy.js";
import type { NamedHole, Result, Source } from "#domain/microscopes/steering/events.js";
import { formatPath, type Path, requireSize } from "#infra/input/json.js";
import { type Limits, MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { AnyObject, check, idSchema, looseIdSchema, optional, Time, text } from "#infra/input/schema.js";
import { storable } from "#infra/input/text.js";
import { THRESHOLDS } from "../routes/policy-schemas.js";
import { Amount, type Fields, fieldsOf, Score } from "./fields.js";
import { confidenceOf, measured } from "./measured.js";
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

const MADE_UP_GRID = /^grid-[0-9a-f-]{36}$/;

/** What pipelines call the thresholds, besides the policy's own names. */
const PARAMETER_NAMES: ReadonlyMap<string, keyof Thresholds> = new Map([
  ["quality_threshold", "gridsquare_quality_threshold"],
  ["ice_thickness_max", "foilhole_ice_thickness_max"],
  ...Object.keys(THRESHOLDS).map((name) => [name, name] as [string, keyof Thresholds]),
]);

export function createMessageReader(limits: Limits): MessageReader {
  const Id = looseIdSchema(limits);
  const SessionId = idSchema(limits);
  const Label = text(limits.idLength);
  const Name = v.pipe(
    v.union([v.string(), v.number()]),
    v.transform((name) => storable(String(name), limits.idLength)),
  );
  const HoleIds = v.pipe(v.array(Id), v.minLength(1), v.maxLength(MAX_BATCH_ITEMS));
  const Holes = v.pipe(
    v.array(
      v.object({
        foilhole_id: Id,
        quality_score: Score,
        ice_thickness: optional(Amount),
        contamination_level: optional(Score),
      }),
    ),
    v.minLength(1),
  );

  /** Each dialect has its own suffix for an id. Either is taken in both. */
  const idOf = ({ maybe }: Fields, thing: string): string | undefined =>
    maybe(Id, `${thing}_id`) ?? maybe(Id, `${thing}_uuid`);
  const needId = (fields: Fields, thing: string): string =>
    idOf(fields, thing) ?? fields.need(Id, `${thing}_${fields.isEnvelope ? "id" : "uuid"}`);

  const holesOf = ({ need }: Fields): NamedHole[] =>
    need(HoleIds, "foilhole_uuids").map((foilholeId) => ({ foilholeId }));

  function sourceOf({ maybe }: Fields): Source {
    const model =
      maybe(Name, "prediction_model_name") ?? maybe(Name, "model_info", "model_name") ?? maybe(Name, "model_name");
    return { model: model || undefined, metric: maybe(Name, "metric") || undefined };
  }

  /** SmartEM's simulator makes up a grid for each message. */
  function gridOf(fields: Fields, outer: Fields): string | undefined {
    const named = fields.maybe(v.unknown(), "grid");
    const gridId = idOf(fields, "grid") ?? (v.is(Id, named) ? String(named) : undefined);
    return outer.maybe(v.unknown(), "source") === "external_simulator" && MADE_UP_GRID.test(gridId ?? "")
      ? undefined
      : gridId;
  }

  function read(kind: MessageKind, fields: Fields, outer: Fields, messageId: string): Result {
    const { need, maybe, isEnvelope } = fields;
    const modelVersion = maybe(Id, "model_info", "model_version") ?? maybe(Id, "model_version");
    const base = { messageId, gridId: gridOf(fields, outer), modelVersion };
    const predicted = () => ({ ...base, ...sourceOf(fields), confidence: confidenceOf(fields) });
    switch (kind) {
      case "gridsquare": {
        const place = isEnvelope ? ["prediction_results"] : [];
        const score = need(Score, ...place, isEnvelope ? "quality_score" : "prediction_value");
        const contamination = maybe(Score, ...place, "contamination_score");
        return { ...predicted(), kind, gridsquareId: needId(fields, "gridsquare"), score, contamination };
      }
      case "foilholes": {
        if (!isEnvelope) {
          const [foilholeId, score] = [needId(fields, "foilhole"), need(Score, "prediction_value")];
          const holes = [{ foilholeId, score, contamination: maybe(Score, "contamination_level") }];
          return { ...predicted(), kind, gridsquareId: idOf(fields, "gridsquare"), holes };
        }
        const holes = need(Holes, "foilhole_predictions").map((hole) => ({
          foilholeId: hole.foilhole_id,
          score: hole.quality_score,
          iceThicknessNm: hole.ice_thickness,
          contamination: hole.contamination_level,
        }));
        return { ...predicted(), kind, gridsquareId: needId(fields, "gridsquare"), holes };
      }
      case "many_foilholes": {
        const score = need(Score, "prediction_value");
        const holes = holesOf(fields).map((hole) => ({ ...hole, score }));
        return { ...predicted(), kind: "foilholes", gridsquareId: idOf(fields, "gridsquare"), holes };
      }
      case "group":
        return {
          ...base,
          kind,
          groupId: needId(fields, "group"),
          gridsquareId: idOf(fields, "gridsquare"),
          holes: holesOf(fields),
        };
      case "group_prediction":
        return { ...predicted(), kind, groupId: needId(fields, "group"), score: need(Score, "prediction_value") };
      case "atlas":
        need(Score, "prediction_value");
        return { ...base, kind: "note", about: { kind: "atlas", uuid: idOf(fields, "atlas") ?? need(Id, "uuid") } };
      case "refresh":
        return { ...base, kind: "note", gridId: needId(fields, "grid") };
      case "parameters":
        return { ...base, kind, thresholds: thresholdsOf(fields) };
      default: {
        const acquiredAt = maybe(Time, "acquired_at") ?? outer.maybe(Time, "acquired_at");
        return {
          ...base,
          kind: "micrograph",
          micrographId: needId(fields, "micrograph"),
          foilholeId: idOf(fields, "foilhole"),
          gridsquareId: idOf(fields, "gridsquare"),
          measure: kind,
          value: measured(kind, fields),
          confidence: confidenceOf(fields),
          acquiredAtMs: acquiredAt === undefined ? undefined : Date.parse(acquiredAt),
          isProvisional: outer.maybe(v.unknown(), "provisional") === true || undefined,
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
      result: read(kind, fields, outer, outer.maybe(Id, "message_id") ?? fallbackId),
      sessionId: outer.maybe(SessionId, "session_id") ?? fields.maybe(SessionId, "session_id") ?? sessionId,
      message,
      sizeBytes,
    };
  };
}
