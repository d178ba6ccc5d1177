import type { CatalogEvent } from "#domain/fleet/events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { positionOf, timeOf } from "../rows.js";
import { type DeviceRow, devices } from "./devices.js";

type AssignmentRow = Pick<DeviceRow, "position" | "serial" | "groups" | "pins"> & {
  changed_by: string;
  changed_at: string;
};

export const assignments = table<AssignmentRow>()("device_assignments", "position");

export function assignmentChanges(event: RecordedEvent<CatalogEvent>): Change[] {
  const { body } = event;
  if (body.type !== "DeviceGrouped" && !("pins" in body)) return [];
  const values = "pins" in body ? { pins: body.pins } : { groups: body.groups };
  const history = { position: positionOf(event), changed_by: event.actor, changed_at: timeOf(event) };
  return [devices.update(body.serial, values), assignments.insert({ serial: body.serial, ...values, ...history })];
}

/** All devices' assignments share a stream, so the stream cannot tell them. */
export async function positionsOfAssignments(database: Database, serial: string): Promise<number[]> {
  const query = database
    .withTables<{ device_assignments: AssignmentRow }>()
    .selectFrom("device_assignments")
    .select("position");
  return (await query.where("serial", "=", serial).execute()).map(({ position }) => position);
}
