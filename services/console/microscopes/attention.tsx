import type { VNode } from "preact";
import type { ReleaseView } from "#projections/fleet/schemas.js";
import type { FlightSummary } from "#projections/flights/console-schemas.js";
import type { Agents } from "#projections/microscopes/console/schemas.js";
import type { Page } from "#projections/rows.js";
import { linkTo } from "../data/address.js";
import { type Data, useData } from "../data/use-data.js";
import { nameOf } from "../fleet/rollouts.js";
import { counted } from "../parts/format.js";
import { Icon } from "../parts/icon.js";
import { Panel } from "../parts/page.js";
import type { Health } from "./services.js";

interface Need {
  /** It keeps work from being done now. */
  isGrave: boolean;
  subject: string;
  link?: string;
  message: string;
  advice: string;
}

export function Attention({ agents, health }: { agents?: Agents; health: Data<Health> }): VNode {
  const flights = useData<Page<FlightSummary>>("/console/flights?status=blocked,failed", { topics: ["flight"] }).value;
  const rollouts = useData<Page<ReleaseView>>("/releases?status=stopped", { topics: ["releases"] }).value;
  const needs = [
    ...ofServer(health),
    ...ofAgents(agents),
    ...(flights?.items ?? []).map(ofFlight),
    ...(rollouts?.items ?? []).map(ofRollout),
  ];
  needs.sort((a, b) => Number(b.isGrave) - Number(a.isGrave));
  const isKnown = agents && flights && rollouts && health.value;
  return (
    <Panel title="Needs a person" tools={needs.length > 0 && <span class="count">{needs.length}</span>}>
      <ul class="needs">
        {needs.map(({ isGrave, subject, link, message, advice }) => (
          <li key={link + message} class={isGrave ? "bad" : "warn"}>
            <Icon name="warning" />
            <div>
              {link ? <a href={link}>{subject}</a> : <strong>{subject}</strong>} {message}
              <small>{advice}</small>
            </div>
          </li>
        ))}
        {needs.length === 0 && isKnown && (
          <li class="good">
            <Icon name="done" />
            <div>Nothing needs a person now.</div>
          </li>
        )}
      </ul>
      {needs.length === 0 && !isKnown && <div class="loading">Loading…</div>}
    </Panel>
  );
}

function ofServer({ value, error }: Data<Health>): Need[] {
  const message = error?.status ? error.message : value?.errorMessage;
  return message ? [{ isGrave: true, subject: "The server", message, advice: "Its own log says more." }] : [];
}

function* ofAgents(agents: Agents | undefined): Generator<Need> {
  for (const { session, findings } of agents?.items ?? []) {
    const [subject, link] = [session.agent_id, linkTo(["sessions", session.session_id])];
    for (const { severity, message, advice } of findings)
      if (severity !== "note") yield { isGrave: severity === "problem", subject, link, message, advice };
  }
  if (!agents?.parked_results) return;
  yield {
    isGrave: false,
    subject: "The pipeline",
    message: `Parked for want of a session: ${counted(agents.parked_results, "result")}.`,
    advice: "They apply once their acquisition is reported. The command fieldcast results parked lists them.",
  };
}

function ofRollout(release: ReleaseView): Need {
  return {
    isGrave: true,
    subject: nameOf(release),
    link: linkTo(["fleet"], { release: release.release_id }),
    message: `The rollout has stopped. ${release.reason}`,
    advice: "An admin can resume it, or withdraw the release.",
  };
}

function ofFlight({ flight_id, name, status, frames_processed }: FlightSummary): Need {
  const about = { isGrave: true, subject: name, link: linkTo(["flights", flight_id]) };
  return status === "blocked"
    ? { ...about, message: `The flight is lost at photo ${frames_processed}.`, advice: "Give a fix, or skip." }
    : { ...about, message: "Placing has failed.", advice: "The flight says why, and can try again." };
}
