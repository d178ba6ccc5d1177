import { Counter, Gauge, type Registry } from "prom-client";
import { ACCOUNTS_ID, accountsAggregate } from "#domain/access/accounts.js";
import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import { STATUSES } from "#domain/fleet/events.js";
import type { Entities } from "#infra/event-log/entities/entities.js";
import { within } from "#infra/process/waiting.js";

/** A scrape must not wait for a log that is away. The gauges then keep their values. */
const COLLECT_MS = 500;

export interface FleetMetrics {
  checks: Counter<"outcome">;
  reports: Counter<"step">;
  sentBytes: Counter;
}

export function createFleetMetrics(registry: Registry, entities: Entities): FleetMetrics {
  const registers = [registry];
  const counter = <Label extends string>(name: string, help: string, ...labelNames: Label[]): Counter<Label> =>
    new Counter({ name: `fieldcast_${name}_total`, help, labelNames, registers });
  const byStatus = (name: string, help: string, count: () => Promise<[string, number][]>): Gauge =>
    new Gauge({
      name: `fieldcast_${name}`,
      help,
      labelNames: ["status"],
      registers,
      async collect() {
        const counts = await within(COLLECT_MS, count(), () => new Error("late")).catch(() => []);
        for (const [status, value] of counts) this.set({ status }, value);
      },
    });

  byStatus("devices", "Devices with an identity, over all gateways.", async () => {
    const { serials, disabledDevices } = await entities.read(accountsAggregate, ACCOUNTS_ID);
    return Object.entries({ enabled: serials.size - disabledDevices, disabled: disabledDevices });
  });
  byStatus("releases", "Releases by the status of their rollout, over all gateways.", async () => {
    const all = [...(await entities.read(catalogAggregate, CATALOG_ID)).releases.values()];
    return STATUSES.map((status) => [status, all.filter((one) => one.status === status).length]);
  });

  return {
    checks: counter("update_checks", "Requests for updates, by whether any was offered.", "outcome"),
    reports: counter("device_reports", "Steps of an update that devices reported.", "step"),
    sentBytes: counter("artifact_sent_bytes", "Bytes of stored artifacts that were sent."),
  };
}
