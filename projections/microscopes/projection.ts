import type { InstructionEvent, SessionEvent } from "#domain/microscopes/events.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import type { SteeringEvent } from "#domain/microscopes/steering/events.js";
import type { RecordedEvent } from "#infra/event-log/commit.js";
import type { Change } from "#infra/postgres/changes.js";
import type { Projection } from "#infra/postgres/projection.js";
import { instructionChanges, instructions } from "./instructions.js";
import { MIGRATIONS } from "./migrations.js";
import { connections, sessionChanges, sessions } from "./sessions.js";
import { decisions, results, steeringChange } from "./steering.js";
import { stepChange, steps } from "./steps.js";

export const microscopesProjection: Projection = {
  name: "microscopes",
  version: 1,
  migrations: MIGRATIONS,
  tables: [sessions, connections, instructions, steps, results, decisions].map(({ name }) => name),
  changesFor: (event) =>
    event.stream.kind === sessionAggregate.kind ? changesFor(event as RecordedEvent<SessionEvent>) : [],
};

function changesFor(event: RecordedEvent<SessionEvent>): Change[] {
  const { body } = event;
  const changes = sessionChanges(event);
  if (body.type === "ResultRecorded" || body.type === "DecisionMade") {
    changes.push(steeringChange(event as RecordedEvent<SteeringEvent>));
  } else if ("instructionId" in body) {
    const ofInstruction = event as RecordedEvent<InstructionEvent>;
    changes.push(...instructionChanges(ofInstruction), stepChange(ofInstruction));
  }
  return changes;
}
