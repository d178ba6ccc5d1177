// A past night's results, as the grid that a simulated microscope walks.
import { Refusal } from "#domain/decision.js";
import type { Thresholds } from "#domain/microscopes/policy.js";
import type { Measure, MicrographResult, Result } from "#domain/microscopes/steering/events.js";
import { isBad } from "#domain/microscopes/steering/measures.js";
import { counted } from "#infra/process/output.js";
import type { Incoming } from "../readers/messages.js";

export interface Shot {
  id: string;
  values: [Measure, number][];
}

export interface Hole {
  id: string;
  /** The holes that one move of the stage reaches. */
  patch?: string;
  shots: Shot[];
}

export interface RecordedSquare {
  id: string;
  holes: Hole[];
}

export interface RecordedGrid {
  squares: RecordedSquare[];
  /** They are all known before the night begins. */
  predictions: Result[];
}

/** Seconds from one shot to the next: in the same hole, the same patch, the same square, and to another square. */
export type Pace = Record<"shot" | "hole" | "patch" | "square", number>;

export function stepBetween(from: Hole | undefined, to: Hole): keyof Pace {
  return from === undefined ? "square" : from === to ? "shot" : from.patch === to.patch ? "hole" : "patch";
}

export function isGood({ values }: Shot, thresholds: Thresholds): boolean {
  return values.every(([measure, value]) => !isBad(measure, value, thresholds));
}

export function secondsOf({ holes }: RecordedSquare, pace: Pace): number {
  return holes.reduce(
    (sum, hole, index) => sum + pace[stepBetween(holes[index - 1], hole)] + (hole.shots.length - 1) * pace.shot,
    0,
  );
}

type Measured = Incoming & { result: MicrographResult };

/** The pace is the median of each kind of step, where the results have times. */
export function gridIn(messages: Incoming[], wanted?: string): RecordedGrid & { pace?: Pace } {
  const own = ofOneGrid(messages, wanted);
  const measured = own.filter((one): one is Measured => one.result.kind === "micrograph");
  const unplaced = measured.filter(({ result }) => result.gridsquareId === undefined).length;
  if (measured.length === 0) throw new Refusal("invalid", "There is no micrograph's result to simulate.");
  if (unplaced > 0)
    throw new Refusal(
      "invalid",
      `A simulation needs each micrograph's square, which ${counted(unplaced, "result")} lack.`,
    );
  const isTimed = measured.every(({ result }) => result.acquiredAtMs !== undefined);
  if (isTimed) measured.sort((a, b) => (a.result.acquiredAtMs ?? 0) - (b.result.acquiredAtMs ?? 0));

  const squares = new Map<string, Map<string, Hole>>();
  const shots = new Map<string, Shot>();
  const gaps: Record<keyof Pace, number[]> = { shot: [], hole: [], patch: [], square: [] };
  let last: { holes: Map<string, Hole>; hole: Hole; timeMs: number } | undefined;
  for (const { result, message } of measured) {
    const { gridsquareId = "", micrographId: id, foilholeId = id, acquiredAtMs: timeMs = 0 } = result;
    const shot = shots.get(id) ?? { id, values: [] };
    if (!shot.values.some(([measure]) => measure === result.measure)) shot.values.push([result.measure, result.value]);
    if (shots.has(id)) continue;
    shots.set(id, shot);
    const holes = squares.get(gridsquareId) ?? new Map<string, Hole>();
    const hole = holes.get(foilholeId) ?? { id: foilholeId, patch: message.patch?.toString(), shots: [] };
    squares.set(gridsquareId, holes.set(foilholeId, hole));
    hole.shots.push(shot);
    if (last) gaps[stepBetween(last.holes === holes ? last.hole : undefined, hole)].push((timeMs - last.timeMs) / 1000);
    last = { holes, hole, timeMs };
  }
  return {
    squares: [...squares].map(([id, holes]) => ({ id, holes: [...holes.values()] })),
    predictions: own.flatMap(({ result }) =>
      ["micrograph", "parameters"].includes(result.kind) ? [] : { ...result, gridId: undefined },
    ),
    pace: isTimed ? paceOf(gaps) : undefined,
  };
}

function ofOneGrid(messages: Incoming[], wanted: string | undefined): Incoming[] {
  const grids = [...new Set(messages.flatMap(({ result }) => result.gridId ?? []))];
  if (wanted === undefined ? grids.length > 1 : !grids.includes(wanted))
    throw new Refusal(
      "invalid",
      `Choose one of the file's grids with --grid: ${grids.slice(0, 20).join(", ") || "it names none"}.`,
    );
  return messages.filter(({ result: { gridId } }) => gridId === undefined || gridId === (wanted ?? gridId));
}

function paceOf(gaps: Record<keyof Pace, number[]>): Pace | undefined {
  const median = (all: number[]): number | undefined => all.sort((a, b) => a - b)[all.length >> 1];
  const hole = median(gaps.hole) ?? median(gaps.patch);
  if (!hole) return undefined;
  const patch = median(gaps.patch) ?? hole;
  return { shot: median(gaps.shot) ?? hole, hole, patch, square: median(gaps.square) ?? patch };
}
