import type { VNode } from "preact";
import {
  changesTo,
  DEFAULT_ADAPTIVE,
  MODES,
  type Policy,
  STRATEGIES,
  type Strategy,
} from "#domain/microscopes/policy.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { adjust, useAddress } from "../data/address.js";
import { api } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useWork } from "../parts/action.js";
import { Field, Switch } from "../parts/fields.js";
import { counted, localTime, timeIn, words } from "../parts/format.js";
import { Panel } from "../parts/page.js";
import {
  DELIVERY_FIELDS,
  END_FIELD,
  type FieldLabels,
  MODE_HINTS,
  RULE_FIELDS,
  STRATEGY_FIELDS,
} from "./policy-fields.js";
import { WhatIf } from "./what-if.js";

const STRATEGY_HINTS: Readonly<Record<Strategy, string>> = {
  yield: "Leaves a square when the time would bring more elsewhere.",
  thresholds: "Skips each square that is mostly bad, whatever the others are like.",
};
const NUMBERS = [...Object.values(STRATEGY_FIELDS).flat(), ...RULE_FIELDS, ...DELIVERY_FIELDS].map(([name]) => name);
const OTHERS = ["strategy", "ends_at", "mode", "adaptive", "at_most_once"];
const NO_DRAFT = Object.fromEntries([...NUMBERS, ...OTHERS].map((name) => [name, undefined]));
/** Emptying one of these takes its value away. */
const OPTIONAL = ["ends_at", "planned_squares", "planned_holes", "contamination_max"];
/** Stands for an emptied field, which the address would otherwise drop. */
const BLANK = " ";

/**
 * A comma may be the decimal point, but 36,000 could be either of two numbers. What is no number goes to the server as
 * it is, whose refusal names the field.
 */
function numberOrText(text: string): number | string {
  const number = /^\s*[1-9]\d{0,2},\d{3}\s*$/.test(text) ? Number.NaN : Number(text.replace(",", "."));
  return Number.isFinite(number) ? number : text;
}

/** The draft lives in the address, so it survives a reload and can be sent to a colleague. */
function draftOf(query: Record<string, string | undefined>, policy: Policy): Partial<Policy> {
  const numbers = NUMBERS.flatMap((name) => (query[name]?.trim() ? [[name, numberOrText(query[name])]] : []));
  const flag = (name: string): boolean | undefined => (query[name] === undefined ? undefined : query[name] === "true");
  const wanted = {
    ends_at: timeIn(query.ends_at),
    ...Object.fromEntries([...numbers, ...OPTIONAL.flatMap((name) => (query[name] === BLANK ? [[name, null]] : []))]),
    mode: MODES.find((mode) => mode === query.mode),
    adaptive: flag("adaptive") && (policy.adaptive || DEFAULT_ADAPTIVE),
    at_most_once: flag("at_most_once"),
  };
  const changes = changesTo(policy, wanted) ?? {};
  // An end time brings yield where no strategy was ever named, so the one that is shown is sent with it.
  const strategy = STRATEGIES.find((one) => one === query.strategy) ?? (changes.ends_at ? "yield" : policy.strategy);
  return strategy !== policy.strategy || changes.ends_at ? { ...changes, strategy } : changes;
}

export function PolicyEditor({ session: { session_id, status, policy } }: { session: SessionView }): VNode {
  const { query } = useAddress();
  const mayApply = useMay("operator") && status !== "closed";
  const { isBusy, start } = useWork();
  const draft = draftOf(query, policy);
  const [shown, changed] = [{ ...policy, ...draft }, Object.keys(draft).length];

  async function apply(): Promise<void> {
    const put = () => api.request("PUT /sessions/:session_id/policy", { params: { session_id }, body: draft });
    if (await start(put, "The policy is changed.")) adjust(NO_DRAFT);
  }

  const numberField = ([name, label, hint]: FieldLabels): VNode => (
    <Field
      key={name}
      label={label}
      hint={name in draft ? `In force: ${policy[name] ?? "none"}` : hint}
      class={name in draft ? "changed" : undefined}
      inputMode="decimal"
      placeholder={OPTIONAL.includes(name) ? undefined : String(policy[name])}
      value={query[name]?.trim() ?? policy[name] ?? ""}
      onInput={({ currentTarget }) => adjust({ [name]: currentTarget.value || BLANK })}
    />
  );
  const flagField = (name: "adaptive" | "at_most_once", label: string): VNode => (
    <label class="row">
      <input
        type="checkbox"
        checked={Boolean(shown[name])}
        onChange={({ currentTarget }) => adjust({ [name]: String(currentTarget.checked) })}
      />
      {label}
    </label>
  );

  return (
    <div class="columns top">
      <Panel title="Policy" tools={changed > 0 && <small>{counted(changed, "change")}, not in force</small>}>
        <div class="stack padded">
          {mayApply && (
            <div class="row apart">
              <Switch
                label="Mode"
                value={shown.mode}
                options={MODES.map((mode) => [mode, words(mode)])}
                onChange={(mode) => adjust({ mode })}
              />
              <small>{MODE_HINTS[shown.mode]}</small>
            </div>
          )}
          <div class="row apart">
            <Switch
              label="Strategy"
              value={shown.strategy}
              options={STRATEGIES.map((strategy) => [strategy, words(strategy)])}
              onChange={(strategy) => adjust({ strategy })}
            />
            <small>{STRATEGY_HINTS[shown.strategy]}</small>
          </div>
          <div class="fields">
            <Field
              {...END_FIELD}
              hint="Without it, yield skips only what is clearly worse."
              class={"ends_at" in draft ? "changed" : undefined}
              value={query.ends_at?.trim() ?? (policy.ends_at ? localTime(policy.ends_at).slice(0, 16) : "")}
              onInput={({ currentTarget }) => adjust({ ends_at: currentTarget.value || BLANK })}
            />
            {[...STRATEGY_FIELDS[shown.strategy], ...RULE_FIELDS].map(numberField)}
          </div>
          {flagField("adaptive", "Let the limits follow this session's own values")}
          {mayApply && (
            <details>
              <summary>Delivery</summary>
              <div class="stack">
                <div class="fields">{DELIVERY_FIELDS.map(numberField)}</div>
                {flagField("at_most_once", "Never send again to an agent that may run it twice")}
              </div>
            </details>
          )}
        </div>
        <footer class="pager">
          {!mayApply && <small>You can try values here. Nothing is changed.</small>}
          <button type="button" disabled={changed === 0} onClick={() => adjust(NO_DRAFT)}>
            Reset
          </button>
          {mayApply && (
            <button type="button" class="primary" disabled={changed === 0} aria-busy={isBusy} onClick={apply}>
              Apply
            </button>
          )}
        </footer>
      </Panel>
      {!query.as_of && <WhatIf sessionId={session_id} draft={draft} />}
    </div>
  );
}
