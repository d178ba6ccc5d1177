import { storable } from "#infra/input/text.js";
import { derivedUuid } from "../derived-uuid.js";
import { Declined, type Handlers, type Instruction } from "../instruction.js";
import { connectAthena } from "./api.js";
import { ACTIONS, type Action, parseRequestedAction } from "./requested-actions.js";
import { type AthenaSettings, type FullSettings, MAX_AREA_ID, withDefaults } from "./settings.js";

const DETAILS_CHARACTERS = 500;

interface Area {
  areaId: number;
  score?: number;
  reason?: string;
}

interface Choice extends Area {
  type: string;
  value: string;
}

/**
 * Handlers that record skips and orders, in both dialects, as decisions in Athena. Each decision's id derives from its
 * instruction, so they are safe to repeat. Throws at once if the URL or a setting is wrong.
 */
export function athenaHandlers(url: string, given: AthenaSettings = {}): Handlers {
  const settings = withDefaults(given);
  const athena = connectAthena(url);

  async function run(action: Action, { instruction_id, payload, created_at }: Instruction): Promise<string> {
    const { targets, squareId } = parseRequestedAction(action, payload);
    const areas = areasOf(targets, settings);
    const squareArea = squareId === undefined ? undefined : areaIdOf(squareId, settings);
    const choices =
      action === "skip_gridsquares"
        ? areas.map((area) => ({ ...area, type: settings.skip_type, value: settings.skip_value }))
        : orderOf(areas, squareArea ?? settings.atlas_area_id ?? 0, settings);

    const signal = AbortSignal.timeout(Math.ceil(settings.patience_seconds * 1000));
    const sessionId = settings.session_id ?? (await athena.currentSession(signal));
    if (squareArea !== undefined && settings.unlisted_holes === "skip")
      choices.push(...selectionOf(areas, await athena.holesOf(sessionId, squareArea, signal), settings));
    if (choices.length === 0) {
      const hint =
        squareArea !== undefined && settings.unlisted_holes === "leave" ? ', and unlisted_holes is "leave"' : "";
      throw new Declined(`The instruction lists nothing to record${hint}.`);
    }
    const decisions = choices.map(({ areaId, type, value, reason }) => ({
      id: derivedUuid("decision", instruction_id, type, String(areaId), value),
      sessionId,
      areaId,
      decisionType: type,
      pluginType: settings.plugin_type,
      decisionValue: value,
      decidedBy: settings.decided_by,
      details: storable([`Instruction ${instruction_id}`, reason].filter(Boolean).join(": "), DETAILS_CHARACTERS),
      timestamp: created_at,
    }));
    await athena.record(sessionId, decisions, signal);
    return `Athena session ${sessionId} has ${decisions.length === 1 ? "the decision" : `the ${decisions.length} decisions`}.`;
  }

  return Object.fromEntries(
    ["athena", "microscope"].flatMap((dialect) =>
      ACTIONS.map((action) => [
        `${dialect}.control.${action}`,
        { run: (instruction: Instruction) => run(action, instruction), repeatable: true },
      ]),
    ),
  );
}

function areaIdOf(id: string, { area_ids, area_id_pattern }: FullSettings): number {
  const digits = Object.hasOwn(area_ids, id) ? String(area_ids[id]) : new RegExp(area_id_pattern).exec(id)?.[1];
  if (digits && /^\d+$/.test(digits) && Number(digits) <= MAX_AREA_ID) return Number(digits);
  throw new Declined(`"${storable(id, 200)}" gives no Athena area id. Set area_ids or area_id_pattern.`);
}

/** An area that is listed twice keeps its first place. */
function areasOf(targets: (Omit<Area, "areaId"> & { id: string })[], settings: FullSettings): Area[] {
  const areas = new Map<number, Area>();
  for (const { id, ...rest } of targets) {
    const areaId = areaIdOf(id, settings);
    if (!areas.has(areaId)) areas.set(areaId, { areaId, ...rest });
  }
  return [...areas.values()];
}

function orderOf(areas: Area[], parentAreaId: number, settings: FullSettings): Choice[] {
  const { order_type: type, order_format: format, first_rank } = settings;
  const ranked = areas.map((area, index) => ({ ...area, type, value: String(first_rank + index) }));
  if (format === "rank" || areas.length === 0) return ranked;
  // The microscope dialect has no scores, so there they fall evenly from 1.
  if (format === "score")
    return ranked.map((one, index) => ({ ...one, value: String(one.score ?? 1 - index / areas.length) }));
  const list = ranked.map(({ areaId, value }) => (format === "id_list" ? areaId : { areaId, result: value }));
  return [{ areaId: parentAreaId, type, value: JSON.stringify(list), reason: areas[0]?.reason }];
}

/** Listed holes are kept in so many words, because an earlier order may have skipped them. */
function selectionOf(
  listed: Area[],
  holes: number[],
  { hole_skip_type, keep_value, skip_value }: FullSettings,
): Choice[] {
  const kept = new Set(listed.map(({ areaId }) => areaId));
  return [...new Set([...kept, ...holes])].map((areaId) => ({
    areaId,
    type: hole_skip_type,
    value: kept.has(areaId) ? keep_value : skip_value,
  }));
}
