import type { ComponentChildren, VNode } from "preact";
import { MEASURE_RULES } from "#domain/microscopes/steering/measures.js";
import type { DecisionView, Step, Trace, TracedMessage } from "#projections/microscopes/schemas.js";
import { Actor } from "../parts/actor.js";
import { type Tone, toneOf } from "../parts/badge.js";
import { counted, duration, figure, words } from "../parts/format.js";
import { Time } from "../parts/page.js";
import { RULE_FIELDS, STRATEGY_FIELDS } from "./policy-fields.js";
import { MEASURE_LABELS } from "./quality.js";

const MAX_MESSAGES = 8;

interface Entry {
  time: string;
  tone: Tone;
  title: string;
  text?: ComponentChildren;
  by?: string;
}

/** From the measurements, through the rule, to the outcome. */
export function Timeline({ messages, decision, steps }: Trace): VNode {
  const entries = [
    ...messages.slice(-MAX_MESSAGES).map((message) => messageEntry(message, decision)),
    ...(decision ? [decisionEntry(decision)] : []),
    ...steps.map(stepEntry),
  ];
  const earlier = messages.length - MAX_MESSAGES;
  return (
    <ol class="timeline">
      {earlier > 0 && (
        <li class="quiet">
          <div />
          <small>The rule also weighed {counted(earlier, "earlier result")}.</small>
        </li>
      )}
      {entries.map(({ time, tone, title, text, by }, index) => {
        const gapMs = Date.parse(time) - Date.parse(entries[index - 1]?.time ?? time);
        return (
          <li key={`${index} ${title}`} class={tone}>
            <div class="when">
              <Time of={time} withMs />
              {gapMs > 0 && <small>+{duration(gapMs)}</small>}
            </div>
            <div>
              <strong>{title}</strong>{" "}
              {by && (
                <small>
                  by <Actor of={by} />
                </small>
              )}
              {text && <p>{text}</p>}
            </div>
          </li>
        );
      })}
    </ol>
  );
}

function messageEntry(message: TracedMessage, decision: DecisionView | null): Entry {
  const { kind, measure, value, gridsquare_id, micrograph_id, received_at: time, triggered } = message;
  const note = triggered ? " · this result made the rule fire" : "";
  if (measure === null || measure === "quality_score") {
    const title = kind === "gridsquare" ? `Predicted quality ${figure(value)}` : "Predictions for the holes";
    return { time, tone: triggered ? "busy" : "quiet", title, text: `Square ${gridsquare_id}${note}` };
  }
  const [{ name, unit }, { badWhen }] = [MEASURE_LABELS[measure], MEASURE_RULES[measure]];
  const excess = (value ?? 0) - (decision?.threshold ?? 0);
  const isBad = badWhen === "above" ? excess > 0 : excess < 0;
  return {
    time,
    tone: isBad ? "warn" : "quiet",
    title: `${name} ${value} ${unit}`,
    text: `Micrograph ${micrograph_id} · ${isBad ? badWhen : "within"} the limit${note}`,
  };
}

function decisionEntry({ decided_at: time, reason, rule, threshold }: DecisionView): Entry {
  const field = [...STRATEGY_FIELDS.thresholds, ...RULE_FIELDS].find(([name]) => name === rule);
  const label = field?.[1] ?? "Expected elsewhere";
  const text = (
    <>
      {reason}.<small class="block">{`${label}: ${threshold}`}</small>
    </>
  );
  return { time, tone: "busy", title: "Decided", text };
}

function stepEntry({ step, time, actor, attempt, reason, acknowledgement, report }: Step): Entry {
  const said = [report?.result, report?.error_message].flatMap((value) =>
    value ? (typeof value === "string" ? value : JSON.stringify(value)).slice(0, 2000) : [],
  );
  const text = [
    attempt !== null && `Attempt ${attempt}`,
    step === "noted" && `The agent also reported ${acknowledgement}`,
    reason,
    ...said,
  ];
  const hasActor = !["delivered", "timed_out", "expired"].includes(step);
  return {
    time,
    tone: toneOf(step),
    title: words(step),
    text: text.filter(Boolean).join(" · "),
    by: hasActor ? actor : undefined,
  };
}
