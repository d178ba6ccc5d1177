import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { EventItem, EventLine, Story } from "#projections/log/schemas.js";
import { adjust, linkTo, linkWith, useAddress, withQuery } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useData } from "../data/use-data.js";
import { Actor } from "../parts/actor.js";
import { Switch } from "../parts/fields.js";

import { Closer, Facts, Json, Loaded, Panel, Time } from "../parts/page.js";

const NO_FILTERS = {
  stream: undefined,
  type: undefined,
  text: undefined,
  actor: undefined,
  instruction_id: undefined,
  correlation_id: undefined,
  after: undefined,
};

/** What an event is about, if that can be asked for as of a moment. A session has a view of its own for that. */
function subjectOf({ stream, type, data }: EventItem): { noun: string; path: string; link: string } | undefined {
  const [, kind, id = ""] = /^([^/]*)\/(.*)$/s.exec(stream) ?? [];
  const { instructionId, serial } = data as { instructionId?: string; serial?: string };
  const of = (noun: string, key: string) => ({
    noun,
    path: `/${noun}s/${encodeURIComponent(key)}`,
    link: linkTo([`${noun}s`, key]),
  });
  // A decision names its instruction before that exists.
  if (kind === "session")
    return instructionId && type !== "DecisionMade" ? of("instruction", instructionId) : undefined;
  if (kind === "flight") return of("flight", id);
  const device = kind === "device" ? id : serial;
  return device ? { ...of("device", device), link: linkTo(["fleet"], { device }) } : undefined;
}

export function EventStory({ cursor }: { cursor: string }): VNode {
  const story = useData(pathTo("GET /console/events/:cursor", { params: { cursor } }));
  // On a narrow screen it lies above the list, which may have been scrolled far down.
  useEffect(
    () => void document.querySelector(".story > header")?.scrollIntoView({ block: "nearest" }),
    [story.value?.event.cursor],
  );
  const close = <Closer label="Close the event" name="event" />;
  return (
    <Panel
      title={story.value?.event.type ?? "Event"}
      class={story.isOutdated ? "story outdated" : "story"}
      tools={close}
    >
      <Loaded data={story}>{(value) => <Told {...value} />}</Loaded>
    </Panel>
  );
}

function Told({ event, causes, has_more_causes, effects, may_have_more_effects }: Story): VNode {
  const { stream, correlation_id, time } = event;
  const subject = subjectOf(event);
  const sessionId = /^(?:session|agent-log)\/(.*)$/s.exec(stream)?.[1];
  const isPast = useAddress().query.show === "state" && subject !== undefined;
  const past = useData<unknown>(isPast ? withQuery(subject.path, { as_of: event.cursor }) : undefined);
  const line = ({ cursor, type, time, gist }: EventLine): VNode => (
    <li key={cursor} class="quiet">
      <div class="when">
        <Time of={time} withMs />
      </div>
      <div>
        <a href={linkWith({ event: cursor })}>{type}</a>
        <small class="block cut">{gist}</small>
      </div>
    </li>
  );
  return (
    <>
      <Facts
        of={[
          [
            "Time",
            <a key="time" href={linkWith({ to: time, after: undefined })}>
              {time}
            </a>,
          ],
          [
            "Stream",
            <a key="stream" href={linkWith({ ...NO_FILTERS, stream })}>
              {stream}
            </a>,
          ],
          [
            "Actor",
            <a key="actor" href={linkWith({ ...NO_FILTERS, actor: event.actor })}>
              <Actor of={event.actor} />
            </a>,
          ],
          [
            "Session",
            sessionId && <a href={linkTo(["sessions", sessionId], { as_of: event.cursor })}>The session then →</a>,
          ],
          [
            "Correlation",
            <a key="correlation" href={linkWith({ ...NO_FILTERS, correlation_id })}>
              {correlation_id}
            </a>,
          ],
        ]}
      />
      <h3>Causes and effects</h3>
      {has_more_causes && <small class="padded">The first of these has a cause further back.</small>}
      <ol class="timeline" aria-label="Causes and effects">
        {causes.map(line)}
        <li class="busy">
          <div class="when">
            <Time of={time} withMs />
          </div>
          <div>
            <strong>{event.type}</strong>
            <small class="block">{effects.length > 0 ? "This event, which led to:" : "This event"}</small>
          </div>
        </li>
        {effects.map(line)}
      </ol>
      {may_have_more_effects && <small class="padded">It may have later effects. Its correlation id finds them.</small>}
      <div class="row apart section">
        <Switch
          label="Show"
          value={isPast ? "state" : ""}
          options={
            subject
              ? [
                  ["", "Data"],
                  ["state", `The ${subject.noun} then`],
                ]
              : [["", "Data"]]
          }
          onChange={(show) => adjust({ show })}
        />
        {subject && <a href={subject.link}>The {subject.noun} now →</a>}
      </div>
      {isPast ? (
        <Loaded data={past.isOutdated ? { isOutdated: true } : past}>
          {(value) => <Json label={`The ${subject.noun} then`} of={value} />}
        </Loaded>
      ) : (
        <Json label="The event's data" of={event.data} />
      )}
    </>
  );
}
