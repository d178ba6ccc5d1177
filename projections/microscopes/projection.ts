import { type AgentLogged, agentLogAggregate } from "#domain/microscopes/agent-log.js";
import type { InstructionEvent, SessionEvent } from "#domain/microscopes/events.js";
import { type AcquisitionEvent, acquisitionAggregate } from "#domain/microscopes/intake/acquisition.js";
import { type ParkingEvent, parkingAggregate } from "#domain/microscopes/parking.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import type { SteeringEvent } from "#domain/microscopes/steering/events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { Change } from "#infra/postgres/changes.js";
import type { Projection } from "#infra/postgres/projection.js";
import { agentLogChange, agentLogs } from "./agent-logs.js";
import { instructionChanges, instructions } from "./instructions.js";
import { deletedItems, itemChanges, itemPictures, items } from "./items.js";
import { MIGRATIONS } from "./migrations.js";
import { parkedResults, parkingChanges } from "./parked.js";
import { groupMembers, predictionChanges, predictions } from "./predictions.js";
import { connections, sessionAcquisitions, sessionChanges, sessions } from "./sessions.js";
import { decisions, results, steeringChanges, takenBackSkips } from "./steering.js";
import { stepChange, steps } from "./steps.js";

export const microscopesProjection: Projection = {
  name: "microscopes",
  version: 4,
  migrations: MIGRATIONS,
  tables: [
    sessions,
    sessionAcquisitions,
    connections,
    instructions,
    steps,
    results,
    decisions,
    takenBackSkips,
    predictions,
    groupMembers,
    parkedResults,
    items,
    itemPictures,
    deletedItems,
    agentLogs,
  ].map(({ name }) => name),
  changesFor(event) {
    switch (event.stream.kind) {
      case sessionAggregate.kind:
        return changesOfSession(event as RecordedEvent<SessionEvent>);
      case acquisitionAggregate.kind:
        return itemChanges(event as RecordedEvent<AcquisitionEvent>);
      case agentLogAggregate.kind:
        return [agentLogChange(event as RecordedEvent<AgentLogged>)];
      case parkingAggregate.kind:
        return parkingChanges(event as RecordedEvent<ParkingEvent>);
      default:
        return [];
    }
  },
};

function changesOfSession(event: RecordedEvent<SessionEvent>): Change[] {
  const { body } = event;
  const changes = sessionChanges(event);
  if (body.type === "ResultRecorded" || body.type === "DecisionMade" || body.type === "SkipTakenBack") {
    changes.push(...steeringChanges(event as RecordedEvent<SteeringEvent>));
    if (body.type === "ResultRecorded")
      changes.push(...predictionChanges(event, body.result, { session_id: event.stream.entityId }));
  } else if ("instructionId" in body) {
    const ofInstruction = event as RecordedEvent<InstructionEvent>;
    changes.push(...instructionChanges(ofInstruction), stepChange(ofInstruction));
  }
  return changes;
}
