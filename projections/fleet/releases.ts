import type { NotNull } from "kysely";
import type { CatalogEvent, Counts, Outcome, Published, Status } from "#domain/fleet/events.js";
import { NO_COUNTS, objectKeyOf, type Release } from "#domain/fleet/state.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { OutcomeView, ReleaseSummary, ReleaseView } from "./schemas.js";

type CountColumns = { [Name in Outcome as `devices_${Name}`]: number };
type ReleaseRow = Omit<ReleaseView, "object_key" | "devices"> & CountColumns & { position: number };
/** `outcome` is null once the device no longer counts for the release. */
type OutcomeRow = Omit<OutcomeView, "outcome"> & { position: number; release_id: string; outcome: Outcome | null };
type Tables = { releases: ReleaseRow; release_outcomes: OutcomeRow };

export interface ReleaseFilter
  extends Partial<Pick<ReleaseRow, "resource_name" | "dev_stage" | "architecture" | "version">> {
  status?: Status[];
  order?: "oldest" | "newest";
}

export const releases = table<ReleaseRow>()("releases", "release_id");
export const outcomes = table<OutcomeRow>()("release_outcomes", "position");

export function summaryOf(release: Published & Pick<Release, "status" | "wave" | "groups">): ReleaseSummary {
  const { artifact, plan } = release;
  return {
    release_id: release.releaseId,
    resource_name: release.resourceName,
    dev_stage: release.devStage,
    architecture: release.architecture,
    version: release.version,
    counter: release.counter,
    cdn_url: artifact.cdnUrl ?? null,
    sha256: artifact.sha256,
    size_bytes: artifact.sizeBytes,
    unpacked_bytes: artifact.unpackedBytes ?? null,
    reissue_of: release.reissueOf ?? null,
    status: release.status,
    groups: release.groups ?? null,
    wave_percents: plan?.waves ?? [100],
    wave: release.wave,
    max_failure_percent: plan?.maxFailurePercent ?? null,
    silence_seconds: plan?.silenceSeconds ?? null,
    soak_seconds: plan?.soakSeconds ?? null,
  };
}

function columnsOf({ waiting, installed, failed, rolled_back, silent }: Counts): CountColumns {
  return {
    devices_waiting: waiting,
    devices_installed: installed,
    devices_failed: failed,
    devices_rolled_back: rolled_back,
    devices_silent: silent,
  };
}

export function releaseChanges(event: RecordedEvent<CatalogEvent>): Change[] {
  const { body } = event;
  if (!("releaseId" in body)) return [];
  const [position, time] = [positionOf(event), timeOf(event)];
  const set = (values: Partial<ReleaseRow>): Change[] => [
    releases.update(body.releaseId, { ...values, updated_at: time }),
  ];
  switch (body.type) {
    case "ReleasePublished": {
      const summary = summaryOf({ ...body, status: body.plan ? "running" : "completed", wave: 1 });
      const history = { published_by: event.actor, published_at: time, updated_at: time };
      return [releases.insert({ ...summary, ...columnsOf(NO_COUNTS), ...history, position })];
    }
    case "ReleaseRenumbered":
      return set({ counter: body.counter });
    case "ReleaseWithdrawn":
      return set({ status: "withdrawn", reason: body.reason ?? null });
    case "ReleaseStaged":
      return set({ groups: body.groups });
    case "ReleasePromoted":
      return set({ groups: body.groups ?? null, wave: 1 });
    case "WaveOpened":
      return set({ wave: body.wave });
    case "RolloutPaused":
      return set({ status: "paused", reason: body.reason ?? null });
    case "RolloutStopped":
      return set({ status: "stopped", reason: body.reason });
    case "RolloutResumed":
      return set({
        status: body.status,
        reason: null,
        max_failure_percent: body.maxFailurePercent,
        ...columnsOf(body.counts),
      });
    case "RolloutCompleted":
      return set({ status: "completed" });
    case "RolloutSuperseded":
      return set({ status: "superseded" });
    case "OutcomeNoted": {
      const { releaseId: release_id, serial, outcome } = body;
      return [
        ...set(columnsOf(body.counts)),
        outcomes.insert({ position, release_id, serial, outcome, noted_at: time }),
      ];
    }
    default:
      return [];
  }
}

function viewOf(row: ReleaseRow): ReleaseView {
  const {
    position: _,
    devices_waiting: waiting,
    devices_installed: installed,
    devices_failed: failed,
    devices_rolled_back: rolled_back,
    devices_silent: silent,
    ...rest
  } = row;
  const object_key = objectKeyOf({ ...row, resourceName: row.resource_name, devStage: row.dev_stage });
  return { ...rest, object_key, devices: { waiting, installed, failed, rolled_back, silent } };
}

export async function listReleases(
  database: Database,
  filter: ReleaseFilter,
  page: PageRequest,
): Promise<Page<ReleaseView>> {
  let query = database.withTables<Tables>().selectFrom("releases").selectAll();
  for (const column of ["resource_name", "dev_stage", "architecture", "version"] as const) {
    const value = filter[column];
    if (value) query = query.where(column, "=", value);
  }
  if (filter.status) query = query.where("status", "in", filter.status);
  const { items, next } = await pageBy("position", query, { ...page, order: filter.order });
  return { items: items.map(viewOf), next };
}

/** Of each resource and platform, the newest that stands. */
export async function listNewestReleases(database: Database): Promise<ReleaseView[]> {
  const rows = await database
    .withTables<Tables>()
    .selectFrom("releases")
    .distinctOn(["resource_name", "dev_stage", "architecture"])
    .selectAll()
    .where("status", "not in", ["withdrawn", "superseded"])
    .orderBy("resource_name")
    .orderBy("dev_stage")
    .orderBy("architecture")
    .orderBy("position", "desc")
    .execute();
  return rows.map(viewOf);
}

export async function findRelease(database: Database, releaseId: string): Promise<ReleaseView | undefined> {
  const query = database.withTables<Tables>().selectFrom("releases").selectAll().where("release_id", "=", releaseId);
  const row = await query.executeTakeFirst();
  return row && viewOf(row);
}

/** The latest outcome of each device. */
export async function listOutcomes(
  database: Database,
  { releaseId, outcome }: { releaseId: string; outcome?: Outcome[] },
  page: PageRequest,
): Promise<Page<OutcomeView>> {
  const tables = database.withTables<Tables>();
  const latest = tables
    .selectFrom("release_outcomes")
    .distinctOn("serial")
    .select(["position", "serial", "outcome", "noted_at"])
    .where("release_id", "=", releaseId)
    .orderBy("serial")
    .orderBy("position", "desc");
  const all = tables
    .selectFrom(latest.as("latest"))
    .selectAll()
    .where("outcome", "is not", null)
    .$narrowType<{ outcome: NotNull }>();
  const { items, next } = await pageBy("position", outcome ? all.where("outcome", "in", outcome) : all, page);
  return { items: items.map(({ position: _, ...row }) => row), next };
}
