import type { VNode } from "preact";
import type { ReleaseView } from "#projections/fleet/schemas.js";
import type { FlightSummary } from "#projections/flights/console-schemas.js";
import type { Agents } from "#projections/microscopes/console/schemas.js";
import { linkTo } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { type Data, useData } from "../data/use-data.js";
import { nameOf } from "../fleet/rollouts.js";
import { counted } from "../parts/format.js";
import { Icon } from "../parts/icon.js";
import { Panel } from "../parts/page.js";
import type { Health } from "./services.js";

interface Alert {
  /** It keeps work from being done now. */
  isUrgent: boolean;
  subject: string;
  link?: string;
  message: string;
  advice: string;
}

export function Attention({ agents, health }: { agents?: Agents; health: Data<Health> }): VNode {
  const flights = useData(pathTo("GET /console/flights", { query: { status: ["blocked", "failed"] } }), {
    topics: ["flight"],
  }).value;
  const rollouts = useData(pathTo("GET /releases", { query: { status: "stopped" } }), { topics: ["releases"] }).value;
  const alerts = [
    ...serverAlerts(health),
    ...agentAlerts(agents),
    ...(flights?.items ?? []).map(flightAlert),
    ...(rollouts?.items ?? []).map(rolloutAlert),
  ];
  alerts.sort((a, b) => Number(b.isUrgent) - Number(a.isUrgent));
  const isKnown = agents && flights && rollouts && health.value;
  return (
    <Panel title="Needs a person" tools={alerts.length > 0 && <span class="count">{alerts.length}</span>}>
      <ul class="needs">
        {alerts.map(({ isUrgent, subject, link, message, advice }) => (
          <li key={link + message} class={isUrgent ? "bad" : "warn"}>
            <Icon name="warning" />
            <div>
              {link ? <a href={link}>{subject}</a> : <strong>{subject}</strong>} {message}
              <small>{advice}</small>
            </div>
          </li>
        ))}
        {alerts.length === 0 && isKnown && (
          <li class="good">
            <Icon name="done" />
            <div>Nothing needs a person now.</div>
          </li>
        )}
      </ul>
      {alerts.length === 0 && !isKnown && <div class="loading">Loading…</div>}
    </Panel>
  );
}

function serverAlerts({ value, error }: Data<Health>): Alert[] {
  const message = error?.status ? error.message : value?.errorMessage;
  return message ? [{ isUrgent: true, subject: "The server", message, advice: "Its own log says more." }] : [];
}

function* agentAlerts(agents: Agents | undefined): Generator<Alert> {
  for (const { session, findings } of agents?.items ?? []) {
    const [subject, link] = [session.agent_id, linkTo(["sessions", session.session_id])];
    for (const { severity, message, advice } of findings)
      if (severity !== "note") yield { isUrgent: severity === "problem", subject, link, message, advice };
  }
  if (!agents?.parked_results) return;
  yield {
    isUrgent: false,
    subject: "The pipeline",
    message: `Parked for want of a session: ${counted(agents.parked_results, "result")}.`,
    advice: "They apply once their acquisition is reported. The command fieldcast results parked lists them.",
  };
}

function rolloutAlert(release: ReleaseView): Alert {
  return {
    isUrgent: true,
    subject: nameOf(release),
    link: linkTo(["fleet"], { release: release.release_id }),
    message: `The rollout has stopped. ${release.reason}`,
    advice: "An admin can resume it, or withdraw the release.",
  };
}

function flightAlert({ flight_id, name, status, frames_processed }: FlightSummary): Alert {
  const about = { isUrgent: true, subject: name, link: linkTo(["flights", flight_id]) };
  return status === "blocked"
    ? { ...about, message: `The flight is lost at photo ${frames_processed}.`, advice: "Give a fix, or skip." }
    : { ...about, message: "Placing has failed.", advice: "The flight says why, and can try again." };
}
