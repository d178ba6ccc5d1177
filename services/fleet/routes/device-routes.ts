import type { SerialFormat } from "#domain/access/accounts.js";
import { deviceAggregate } from "#domain/fleet/device.js";
import type { Database } from "#infra/postgres/database.js";
import { positionsOfAssignments } from "#projections/fleet/assignments.js";
import { countDevices } from "#projections/fleet/device-counts.js";
import type { DeviceFilter } from "#projections/fleet/devices.js";
import {
  type DeviceRow,
  devices,
  deviceViewOf,
  findDevice,
  listDevices,
  listReports,
  standingFailures,
} from "#projections/fleet/devices.js";
import { fleetProjection } from "#projections/fleet/projection.js";
import type { DeviceView } from "#projections/fleet/schemas.js";
import { listUsers, positionsOfAccount } from "#projections/fleet/users.js";
import type { Page, PageRequest } from "#projections/rows.js";
import { missingDevice } from "../../access/accounts.js";
import type { AreaContext } from "../../area/area.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { missingAsOf } from "../../projector/routes/as-of.js";
import type { Presences } from "../commands/presence.js";
import type { Signer } from "../manifests.js";
import { DEVICES_API } from "./devices-api.js";

async function requireDevice(database: Database, serial: string): Promise<DeviceRow> {
  const row = await findDevice(database, serial);
  if (!row) throw missingDevice(serial);
  return row;
}

export function deviceRoutes(
  { accounts, readModels }: AreaContext,
  { presences, signer, serials }: { presences: Presences; signer: Signer; serials: SerialFormat },
): Routes {
  async function listViews(query: DeviceFilter & PageRequest): Promise<Page<DeviceView>> {
    const { items, next } = await readModels.read(fleetProjection, (database) => listDevices(database, query, query));
    const presence = await presences.of(items.map(({ serial }) => serial));
    return { items: items.map((row) => deviceViewOf(row, presence.get(row.serial)?.contactMs)), next };
  }

  return routes(DEVICES_API, {
    "GET /users": ({ query }) => readModels.read(fleetProjection, (database) => listUsers(database, query.role, query)),
    "GET /fleet": () => ({
      signing_key: signer.publicKey,
      device_prefix: serials.prefix,
      device_domain: serials.domain,
    }),

    async "POST /devices"({ c }) {
      const identity = await accounts.registerDevice(serials, originOf(c));
      c.header("cache-control", "no-store");
      return identity;
    },

    "GET /devices": ({ query }) => listViews(query),

    async "GET /devices/:serial"({ params, query: { as_of: asOf } }) {
      const row = await readModels.read(fleetProjection, (database) => requireDevice(database, params.serial));
      const { serial, email } = row;
      if (asOf === undefined) return deviceViewOf(row, (await presences.of([serial])).get(serial)?.contactMs);
      const past = await readModels.read(fleetProjection, (database) => findDevice(database, serial), {
        asOf,
        streams: [{ kind: deviceAggregate.kind, entityId: serial }],
        positions: async (database) => [
          ...(await positionsOfAccount(database, email)),
          ...(await positionsOfAssignments(database, serial)),
        ],
        tables: [devices],
      });
      if (!past) throw missingAsOf(asOf, `device ${serial}`);
      return deviceViewOf(past);
    },

    "GET /devices/:serial/reports": ({ params, query }) =>
      readModels.read(fleetProjection, async (database) =>
        listReports(database, (await requireDevice(database, params.serial)).serial, query),
      ),

    "DELETE /devices/:serial": async ({ params, c }) =>
      accounts.setDisabled(await accounts.emailOf(params.serial), true, originOf(c)),
    "POST /devices/:serial/enable": async ({ params, c }) =>
      accounts.setDisabled(await accounts.emailOf(params.serial), false, originOf(c)),

    async "GET /console/devices"({ query }) {
      const { items, next } = await listViews(query);
      const serials = items.map(({ serial }) => serial);
      const failures = await readModels.read(fleetProjection, (database) => standingFailures(database, serials));
      return { items: items.map((device) => ({ ...device, failure: failures.get(device.serial) ?? null })), next };
    },

    "GET /console/fleet": () => readModels.read(fleetProjection, countDevices),
  });
}
