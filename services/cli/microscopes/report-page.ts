// A night as one page of HTML that needs nothing outside itself. `html` escapes every value.

import { html } from "hono/html";
import { figuresOf, type Markup, pageOf, tableOf, whole } from "#infra/html/page.js";
import type { DecisionView, InstructionView, SessionView } from "#projections/microscopes/schemas.js";
import type { YieldView } from "#projections/microscopes/yield-schemas.js";
import { drawBars } from "./chart.js";

export interface Night {
  session: SessionView;
  yielded: YieldView;
  decisions: DecisionView[];
  instructions: InstructionView[];
}

const ACTIONS: Readonly<Record<string, string>> = {
  skip_gridsquares: "Skip",
  include_gridsquares: "Take a skip back",
  reorder_gridsquares: "Order the squares",
  reorder_foilholes: "Order the holes",
};
const SIZES_FROM = {
  acquisition: "the holes that the microscope had chosen in them",
  plan: "the planned holes of a square",
  other_squares: "the mean size of the other squares",
};

const timeOf = (time: string): string => time.slice(0, 16).replace("T", " ");
const inWords = (name: string): string => name.replaceAll("_", " ");

function durationOf(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function yieldOf({ micrographs, good, periods, forecast, skipped_squares, saved }: YieldView): Markup {
  const seconds = periods.reduce((sum, period) => sum + period.seconds, 0);
  const figures = [
    ["Good micrographs", `${whole(good)} of ${whole(micrographs)}`],
    ["Good in an hour", periods.length > 1 ? whole((3600 * good) / seconds) : "not known"],
    ["Squares skipped", whole(skipped_squares)],
    ["Time saved", saved ? `about ${durationOf(saved.seconds)}` : skipped_squares > 0 ? "not known" : "none"],
    ...(forecast ? [[`Expected by ${timeOf(forecast.ends_at)}`, whole(forecast.good)]] : []),
  ];
  const chart = drawBars({
    title: `Micrographs in each ${durationOf((Date.parse(periods[1]?.from ?? "") - Date.parse(periods[0]?.from ?? "")) / 1000)}`,
    groups: periods.map(({ from }) => from.slice(11, 16)),
    series: [
      { name: "all", values: periods.map((period) => period.micrographs) },
      { name: "good", values: periods.map((period) => period.good) },
    ],
  });
  const method =
    saved && skipped_squares > 0
      ? `The time saved is an estimate: the skips left about ${whole(saved.holes)} holes untaken, going by ${SIZES_FROM[saved.square_sizes_from]}, at this session's pace. What they would have given is not known.`
      : "";
  return html`${figuresOf(figures)}
${periods.length > 1 ? chart : ""}
<p><small>A micrograph is good if it passes the policy's thresholds as they stand now. ${method}</small></p>`;
}

function outcomeOf({ status, error_message, reason }: InstructionView): string {
  return [inWords(status), error_message ?? reason].filter(Boolean).join(": ");
}

function decisionsOf({ decisions, instructions }: Night): Markup {
  if (decisions.length === 0) return html`<p>The rules decided nothing.</p>`;
  // A copy that a person sent again comes later, and so counts.
  const sent = new Map(instructions.map((one) => [one.decision_id, one]));
  const hasGrids = new Set(decisions.flatMap(({ grid_id }) => grid_id ?? [])).size > 1;
  const rows = decisions.map(({ decided_at, action, gridsquare_id, grid_id, reason, decision_id }) => {
    const instruction = sent.get(decision_id);
    const square = [gridsquare_id, hasGrids && grid_id && `(grid ${grid_id})`].filter(Boolean).join(" ");
    return [
      timeOf(decided_at),
      ACTIONS[action],
      square,
      reason,
      instruction ? outcomeOf(instruction) : "only recorded",
    ];
  });
  return tableOf(["Time", "Decision", "Square", "Reason", "Outcome"], rows);
}

function byPeople({ instructions }: Night): Markup | "" {
  const rows = instructions
    .filter(({ decision_id }) => decision_id === null)
    .map((one) => {
      const action = ACTIONS[one.instruction_type.replace(/^(athena|microscope)\.control\./, "")];
      return [
        timeOf(one.created_at),
        action ?? one.instruction_type,
        JSON.stringify(one.payload).slice(0, 300),
        outcomeOf(one),
      ];
    });
  if (rows.length === 0) return "";
  return html`<h2>Sent by people and programs</h2>${tableOf(["Time", "Instruction", "Payload", "Outcome"], rows)}`;
}

export function reportPage(night: Night): Markup {
  const { session_id, name, agent_id, status, created_at, policy, guards } = night.session;
  const title = `Session ${session_id}${name ? ` (${name})` : ""}`;
  const settings = Object.entries(policy).map(([field, value]) => [
    field,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);
  return pageOf(
    title,
    html`<p>Agent ${agent_id}, opened ${timeOf(created_at)}, now ${status}. Its strategy is ${policy.strategy}. Times are in UTC.</p>
${guards === "turned" ? html`<p><strong>Square after square failed the default limit, so the session turned to yield. The limit may not fit this grid.</strong></p>` : ""}
<h2>Yield</h2>
${yieldOf(night.yielded)}
<h2>Decisions</h2>
${decisionsOf(night)}
${byPeople(night)}
<h2>Policy</h2>
${tableOf(["Field", "Value"], settings)}`,
  );
}
