import { sql } from "kysely";
import type { AccountEvent } from "#domain/access/accounts.js";
import type { DeviceEvent } from "#domain/fleet/device.js";
import type { Step } from "#domain/fleet/wire.js";
import { FAILING_STEPS } from "#domain/fleet/wire.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { formatTime } from "#infra/input/time.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { DeviceView, ReportView } from "./schemas.js";

export interface DeviceRow extends Omit<DeviceView, "status" | "last_contact_at" | "last_report" | "groups" | "pins"> {
  position: number;
  groups: DeviceView["groups"] | null;
  pins: DeviceView["pins"] | null;
  report_resource_name: string | null;
  report_version: string | null;
  report_step: Step | null;
  report_detail: string | null;
  report_at: string | null;
  changed_at: string | null;
}

type ReportRow = ReportView & { position: number; serial: string; dev_stage: string; architecture: string };

export interface DeviceFilter {
  dev_stage?: string;
  architecture?: string;
  status?: DeviceView["status"];
  group?: string;
  /** Each word must be somewhere in its serial, platform, groups or versions. */
  search?: string;
}

type Tables = { devices: DeviceRow; device_reports: ReportRow };

export const devices = table<DeviceRow>()("devices", "serial");
export const reports = table<ReportRow>()("device_reports", "position");

export function identityChanges(event: RecordedEvent<AccountEvent>): Change[] {
  if (!("serial" in event.body)) return [];
  const { type, serial, email } = event.body;
  if (!serial || type === "PasswordReset") return [];
  if (type !== "AccountOpened")
    return [devices.update(serial, { disabled_at: type === "AccountDisabled" ? timeOf(event) : null })];
  return [devices.insert({ serial, position: positionOf(event), email, versions: {}, created_at: timeOf(event) })];
}

export function deviceChanges(event: RecordedEvent<DeviceEvent>): Change[] {
  const { body } = event;
  const [serial, time] = [event.stream.entityId, timeOf(event)];
  const platform = { dev_stage: body.devStage, architecture: body.architecture };
  if (body.type === "VersionsReported")
    return [devices.update(serial, { ...platform, versions: body.versions, changed_at: time })];
  if (body.type !== "StepReported") return [];
  const { resourceName: resource_name, version, step, detail = null } = body;
  return [
    devices.update(serial, {
      report_resource_name: resource_name,
      report_version: version,
      report_step: step,
      report_detail: detail,
      report_at: time,
      changed_at: time,
    }),
    reports.insert({
      position: positionOf(event),
      serial,
      ...platform,
      resource_name,
      version,
      step,
      detail,
      reported_at: time,
    }),
  ];
}

/** `contactMs` is not in the log. Without it, the time of the device's last event stands in. */
export function deviceViewOf(row: DeviceRow, contactMs?: number): DeviceView {
  const { serial, email, dev_stage, architecture, versions, created_at, disabled_at, report_step, report_at } = row;
  return {
    serial,
    email,
    status: disabled_at ? "disabled" : "enabled",
    dev_stage,
    architecture,
    versions,
    groups: row.groups ?? [],
    pins: row.pins ?? {},
    last_contact_at: contactMs === undefined ? row.changed_at : formatTime(contactMs),
    last_report: report_step && {
      resource_name: row.report_resource_name ?? "",
      version: row.report_version ?? "",
      step: report_step,
      detail: row.report_detail,
      reported_at: report_at ?? "",
    },
    created_at,
    disabled_at,
  };
}

export function listDevices(database: Database, filter: DeviceFilter, page: PageRequest): Promise<Page<DeviceRow>> {
  let query = database.withTables<Tables>().selectFrom("devices").selectAll();
  if (filter.dev_stage) query = query.where("dev_stage", "=", filter.dev_stage);
  if (filter.architecture) query = query.where("architecture", "=", filter.architecture);
  if (filter.group) query = query.where(sql<boolean>`${filter.group} = any(groups)`);
  const words = sql`lower(concat_ws(' ', serial, dev_stage, architecture, array_to_string(groups, ' '), versions::text))`;
  for (const word of filter.search?.toLowerCase().match(/\S+/g) ?? [])
    query = query.where(sql<boolean>`strpos(${words}, ${word}) > 0`);
  if (filter.status) query = query.where("disabled_at", filter.status === "enabled" ? "is" : "is not", null);
  return pageBy("position", query, page, (row) => JSON.stringify(row).length);
}

export function findDevice(database: Database, serial: string): Promise<DeviceRow | undefined> {
  return database
    .withTables<Tables>()
    .selectFrom("devices")
    .selectAll()
    .where(sql`lower(serial)`, "=", serial.toLowerCase())
    .executeTakeFirst();
}

export async function listReports(database: Database, serial: string, page: PageRequest): Promise<Page<ReportView>> {
  const query = database
    .withTables<Tables>()
    .selectFrom("device_reports")
    .select(["position", "resource_name", "version", "step", "detail", "reported_at"])
    .where("serial", "=", serial);
  const { items, next } = await pageBy("position", query, page);
  return { items: items.map(({ position: _, ...report }) => report), next };
}

/** By serial, the latest failure of a resource that has not been installed since. A new try does not hide it. */
export async function standingFailures(database: Database, serials: string[]): Promise<Map<string, ReportView>> {
  const tables = database.withTables<Tables>();
  const outcomes = tables
    .selectFrom("device_reports")
    .distinctOn(["serial", "resource_name"])
    .select(["serial", "resource_name", "version", "step", "detail", "reported_at"])
    .where(sql<boolean>`serial = any(${serials})`)
    .where("step", "in", ["installed", ...FAILING_STEPS])
    .orderBy("serial")
    .orderBy("resource_name")
    .orderBy("position", "desc");
  const rows = await tables
    .selectFrom(outcomes.as("outcomes"))
    .selectAll()
    .where("step", "!=", "installed")
    .orderBy("reported_at")
    .execute();
  return new Map(rows.map(({ serial, ...report }) => [serial, report]));
}
