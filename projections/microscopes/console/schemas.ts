// What the console's views of the microscopes show.
import * as v from "valibot";
import { INSTRUCTION_STATUSES } from "#domain/microscopes/events.js";
import { Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";
import { Finding } from "../insight-schemas.js";
import { AgentLogView, InstructionView, SessionView } from "../schemas.js";

const MaybeNumber = v.nullable(v.number());
const MaybeText = v.nullable(v.string());
const Pair = v.strictTuple([v.number(), v.number()]);

export type Agents = Infer<typeof Agents>;
export const Agents = v.object({
  /** The rate and the latency are of the last hour. */
  items: v.array(
    v.object({
      session: SessionView,
      findings: v.array(Finding),
      success_rate: MaybeNumber,
      acknowledgement_p95_ms: MaybeNumber,
    }),
  ),
  /** Of those with an open session. */
  total: Whole,
  parked_results: Whole,
});

/** Instructions count when they were made. */
export type Figures = Infer<typeof Figures>;
const Figures = v.object({
  results: Whole,
  instructions: Whole,
  failed: Whole,
  /** From the first send to the first acknowledgement: the median and the 95th percentile. Null if there was none. */
  acknowledgement_ms: v.nullable(Pair),
});

export type Activity = Infer<typeof Activity>;
export const Activity = v.object({
  from: Timestamp,
  bucket_seconds: v.number(),
  /** The time that `whole` covers. It is less than was asked for while the log is young. */
  minutes: v.number(),
  whole: Figures,
  /** The last one is still filling. */
  buckets: v.array(Figures),
});

export type Skip = Infer<typeof Skip>;
const Skip = v.object({
  /** Its instruction's. `observed` where the decision was only recorded. */
  status: v.picklist([...INSTRUCTION_STATUSES, "observed", "taken_back"]),
  instruction_id: MaybeText,
  reason: MaybeText,
});

/** `uuid` is that of its item. */
export type Picture = Infer<typeof Picture>;
const Picture = v.object({ uuid: v.string(), sha256: v.string() });

export type Square = Infer<typeof Square>;
const Square = v.object({
  id: v.string(),
  /** Its centre, with y downwards, in one unit for the whole grid. Null if the microscope gave none. */
  at: v.nullable(Pair),
  /** The mean of each model's latest prediction. */
  predicted: MaybeNumber,
  micrographs: Whole,
  /** By any measure, under the policy as it stands now. */
  bad: Whole,
  skip: v.nullable(Skip),
  picture: v.nullable(Picture),
  /** Of its item. Null for a square that only results name. */
  uuid: MaybeText,
});

/** What EPU says of a square. Its holes are in the order in which they were reported. */
export type SquareDetail = Infer<typeof SquareDetail>;
export const SquareDetail = v.object({
  state: MaybeText,
  is_selected: v.nullable(v.boolean()),
  is_unusable: v.nullable(v.boolean()),
  holes: v.array(
    v.object({
      id: v.string(),
      is_selected: v.nullable(v.boolean()),
      is_near_grid_bar: v.boolean(),
      quality: MaybeNumber,
      /** Those that EPU has written. */
      exposures: Whole,
      /** Micrographs that the pipeline has measured, and the bad among them. */
      measured: Whole,
      bad: Whole,
    }),
  ),
});

export type SessionLine = Infer<typeof SessionLine>;
export const SessionLine = v.object({
  ...SessionView.entries,
  /** Its agent is connected, but misses its heartbeats or leaves an instruction unanswered. */
  is_unanswering: v.boolean(),
});

export type Atlas = Infer<typeof Atlas>;
export const Atlas = v.object({
  grids: v.array(v.object({ uuid: v.string(), name: v.string() })),
  grid: MaybeText,
  picture: v.nullable(Picture),
  squares: v.array(Square),
});

/** Of consecutive results. Up to 400 results, each is a point of its own. `time` is when the last was taken, or else when it came. */
export type QualityPoint = Infer<typeof QualityPoint>;
export const QualityPoint = v.object({
  time: Timestamp,
  results: Whole,
  p10: v.number(),
  median: v.number(),
  p90: v.number(),
});

export type InstructionLine = Infer<typeof InstructionLine>;
export const InstructionLine = v.object({
  ...v.pick(v.object(InstructionView.entries), [
    "instruction_id",
    "sequence_number",
    "instruction_type",
    "status",
    "priority",
    "created_at",
  ]).entries,
  gridsquare_id: MaybeText,
  /** Why a rule sent it. Null for one that a person or a program sent. */
  why: MaybeText,
});

export type LogLine = Infer<typeof LogLine>;
export const LogLine = v.object({
  position: Whole,
  ...v.pick(v.object(AgentLogView.entries), ["timestamp", "level", "logger_name", "message"]).entries,
});
