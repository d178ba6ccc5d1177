import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { adjust, linkWith, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { fieldsOf } from "../parts/action.js";
import { Actor } from "../parts/actor.js";
import { Field } from "../parts/fields.js";
import { counted } from "../parts/format.js";
import { Empty, Heading, Loaded, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { EventStory } from "./story.js";
import { TimeTravel } from "./time-travel.js";
import { useVerification } from "./verification.js";

const FILTERS = [
  ["stream", "Stream", "session/grid-7"],
  ["type", "Types", "InstructionFailed"],
  ["text", "Text", "In any event"],
  ["actor", "Actor", "Email or key name"],
  ["instruction_id", "Instruction id", ""],
  ["correlation_id", "Correlation id", ""],
] as const;

export function Log(): VNode {
  if (useMay("auditor")) return <Events />;
  return (
    <>
      <Heading title="Log" />
      <Empty title="The log is for auditors">Ask an admin for a key with the role auditor.</Empty>
    </>
  );
}

function Events(): VNode {
  const { stream, type, text, actor, instruction_id, correlation_id, to, after, event: chosen } = useAddress().query;
  // An open event holds the list still, so that its row does not slide away.
  const isLive = !to && !after && !chosen;
  const path = pathTo("GET /console/events", {
    query: { stream, type, text, actor, instruction_id, correlation_id, to, after, limit: 40 },
  });
  const page = useData(path, { topics: isLive ? ["*"] : undefined });
  const { button, outcome } = useVerification();
  return (
    <>
      <Heading title="Log" beside={page.value && <small>{counted(page.value.commits, "commit")}</small>}>
        {button}
      </Heading>
      {outcome}
      <div class="panel stack padded">
        <Filters />
        <TimeTravel began={page.value?.began ?? undefined} isLive={isLive} />
      </div>
      <div class={chosen ? "columns with-story top" : undefined}>
        <section class={page.isOutdated ? "panel outdated" : "panel"} aria-label="Events">
          <Loaded data={page}>
            {({ items, next }) => (
              <>
                {items.length === 0 ? (
                  <Empty title={next ? "None among the latest" : "No events"}>
                    {next
                      ? "Choose Older to search on."
                      : path.includes("&")
                        ? "Loosen the filters, or move on in time."
                        : "Whatever anyone does appears here."}
                  </Empty>
                ) : (
                  <Table
                    rows={items}
                    keyOf={({ cursor }) => cursor}
                    isChosen={({ cursor }) => cursor === chosen}
                    columns={[
                      ["Commit", ({ commit }) => commit, "number quiet minor"],
                      ["Time", ({ time }) => <Time of={time} withMs />],
                      ["Event", (one) => <a href={linkWith({ event: one.cursor })}>{one.type}</a>],
                      ["Stream", (one) => one.stream, chosen ? "wide" : "bounded"],
                      !chosen && ["Actor", (one) => <Actor of={one.actor} />, "bounded minor"],
                      !chosen && ["Data", ({ gist }) => gist, "wide quiet"],
                    ]}
                  />
                )}
                <Pager next={next} />
              </>
            )}
          </Loaded>
        </section>
        {chosen && <EventStory cursor={chosen} />}
      </div>
    </>
  );
}

function Filters(): VNode {
  const { query } = useAddress();
  const form = useRef<HTMLFormElement>(null);
  // Links change the filters too.
  useEffect(
    () => form.current?.reset(),
    FILTERS.map(([name]) => query[name]),
  );
  const cleared = Object.fromEntries(FILTERS.map(([name]) => [name, undefined]));
  function apply(event: SubmitEvent): void {
    const fields = fieldsOf(event);
    adjust({ ...Object.fromEntries(FILTERS.map(([name]) => [name, fields[name]])), after: undefined });
  }
  return (
    <form ref={form} class="filters" aria-label="Filters" onSubmit={apply}>
      {FILTERS.map(([name, label, example]) => (
        <Field
          key={name}
          label={label}
          name={name}
          placeholder={example}
          defaultValue={query[name] ?? ""}
          spellcheck={false}
        />
      ))}
      <button type="submit">Filter</button>
      <button type="reset" onClick={() => adjust({ ...cleared, after: undefined })}>
        Clear
      </button>
    </form>
  );
}
