import { storable } from "#infra/input/text.js";
import { derivedUuid } from "../derived-uuid.js";
import { Declined, type Handlers, type Instruction } from "../instruction.js";
import { connectAthena } from "./api.js";
import { ACTIONS, type Action, parseRequestedAction } from "./requested-actions.js";
import { type AthenaSettings, type FullSettings, MAX_AREA_ID, withDefaults } from "./settings.js";

const DETAILS_CHARACTERS = 500;
const NAMED_AREAS = 10;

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
    const isOrder = action.startsWith("reorder_");
    const value = action === "skip_gridsquares" ? settings.skip_value : settings.keep_value;
    const choices = isOrder
      ? orderOf(areas, squareArea ?? settings.atlas_area_id ?? 0, settings)
      : areas.map((area) => ({ ...area, type: settings.skip_type, value }));

    const signal = AbortSignal.timeout(Math.ceil(settings.patience_seconds * 1000));
    const sessionId = settings.session_id ?? (await athena.currentSession(signal));
    if (squareArea !== undefined && settings.unlisted_holes === "skip")
      choices.push(...selectionOf(areas, squareArea, await athena.holesOf(sessionId, squareArea, signal), settings));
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
    const unknown = await athena.record(sessionId, decisions, signal);
    const ids = [...new Set(unknown.map(({ areaId }) => areaId))];
    const lack = `no area ${ids.slice(0, NAMED_AREAS).join(", ")}${ids.length > NAMED_AREAS ? ` and ${ids.length - NAMED_AREAS} more` : ""}`;
    const count = decisions.length - unknown.length;
    // An order of the rest is still that order. A skip that leaves out a square is not done.
    if (unknown.length > 0 && (count === 0 || !isOrder))
      throw new Error(`Athena session ${sessionId} has ${lack}. Check the session, area_ids and area_id_pattern.`);
    const recorded = count === 1 ? "the decision" : `the ${count} decisions`;
    return `Athena session ${sessionId} has ${recorded}${unknown.length > 0 ? `, but ${lack}` : ""}.`;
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
function selectionOf(listed: Area[], squareAreaId: number, holes: number[], settings: FullSettings): Choice[] {
  const { hole_skip_type: type, hole_skip_format, keep_value, skip_value } = settings;
  const kept = new Set(listed.map(({ areaId }) => areaId));
  const choices = [...new Set([...kept, ...holes])].map((areaId) => ({
    areaId,
    type,
    value: kept.has(areaId) ? keep_value : skip_value,
  }));
  if (hole_skip_format === "each" || choices.length === 0) return choices;
  const list = choices.map(({ areaId, value }) => ({ areaId, result: value }));
  return [{ areaId: squareAreaId, type, value: JSON.stringify(list) }];
}
