import { ACCOUNTS_ID, accountsAggregate } from "#domain/access/accounts.js";
import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import { STATUSES } from "#domain/fleet/events.js";
import type { Entities } from "#infra/event-log/entities/entities.js";
import { within } from "#infra/process/waiting.js";
import type { MetricMakers } from "#infra/telemetry/metrics.js";

/** A scrape must not wait for a log that is away. The gauges then keep their values. */
const COLLECT_MS = 500;

export function addFleetGauges(metrics: MetricMakers, entities: Entities): void {
  function addGauge(name: string, help: string, countByStatus: () => Promise<[string, number][]>): void {
    const gauge = metrics.gauge(name, help, "status");
    async function collect(): Promise<void> {
      const counts = await within(COLLECT_MS, countByStatus(), () => new Error("late")).catch(() => []);
      for (const [status, value] of counts) gauge.set({ status }, value);
    }
    Object.assign(gauge, { collect });
  }

  addGauge("devices", "Devices with an identity, over all gateways.", async () => {
    const { serials, disabledDevices } = await entities.read(accountsAggregate, ACCOUNTS_ID);
    return Object.entries({ enabled: serials.size - disabledDevices, disabled: disabledDevices });
  });
  addGauge("releases", "Releases by the status of their rollout, over all gateways.", async () => {
    const all = [...(await entities.read(catalogAggregate, CATALOG_ID)).releases.values()];
    return STATUSES.map((status) => [status, all.filter((one) => one.status === status).length]);
  });
}
