import * as v from "valibot";
import { ROLES } from "#domain/access/roles.js";
import { deviceAggregate } from "#domain/fleet/device.js";
import { Name } from "#infra/input/name-schemas.js";
import type { Database } from "#infra/postgres/database.js";
import {
  type DeviceRow,
  type DeviceView,
  devices,
  deviceViewOf,
  findDevice,
  listDevices,
  listReports,
} from "#projections/fleet/devices.js";
import { fleetProjection } from "#projections/fleet/projection.js";
import { listUsers, positionsOfAccount } from "#projections/fleet/users.js";
import { missingDevice } from "../../access/accounts.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { commaList, PAGE } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { AS_OF_DETAILS, asOfQuery, missingAsOf } from "../../projector/routes/as-of.js";
import { DEVICE, REPORT } from "./examples.js";
import { type FleetServices, NO_STORE } from "./services.js";

const area = "Devices";
const NO_DEVICE = { 404: "There is no such device." };

const Filter = v.object({
  ...PAGE,
  dev_stage: v.optional(Name),
  architecture: v.optional(Name),
  status: v.optional(v.picklist(["enabled", "disabled"])),
});

async function requireDevice(database: Database, serial: string): Promise<DeviceRow> {
  const row = await findDevice(database, serial);
  if (!row) throw missingDevice(serial);
  return row;
}

export function addDeviceRoutes(app: App, { accounts, presences, signer, readModels, settings }: FleetServices): void {
  async function viewsOf(rows: DeviceRow[]): Promise<DeviceView[]> {
    const heard = await presences.of(rows.map(({ serial }) => serial));
    return rows.map((row) => deviceViewOf(row, heard.get(row.serial)?.contactMs));
  }

  app.get(
    "/users",
    describe({ area: "Users", summary: "List the users, devices included", answer: { items: [], next: null } }),
    allow(),
    query(v.object({ ...PAGE, role: v.optional(commaList(v.picklist(ROLES))) })),
    async (c) => {
      const { role, ...page } = c.req.valid("query");
      return c.json(await readModels.read(fleetProjection, (database) => listUsers(database, role, page)));
    },
  );

  app.get(
    "/fleet",
    describe({
      area,
      summary: "What a device is provisioned with",
      details: "`signing_key` is the Ed25519 public key of the manifests, as SPKI in base64.",
      answer: { signing_key: "MCowBQYDK2VwAyEA...", device_prefix: "azj", device_domain: "fieldcast.local" },
    }),
    allow(...READERS),
    (c) => {
      const { prefix, domain } = settings.serials;
      return c.json({ signing_key: signer.publicKey, device_prefix: prefix, device_domain: domain });
    },
  );

  app.post(
    "/devices",
    describe({
      area,
      summary: "Make a device's identity, with the next serial",
      details: "The password is shown only in this answer.",
      status: 201,
      answer: { serial: DEVICE.serial, email: DEVICE.email, password: "0123456789abcdef".repeat(2) },
    }),
    allow(),
    async (c) => c.json(await accounts.registerDevice(settings.serials, originOf(c)), 201, NO_STORE),
  );

  app.get(
    "/devices",
    describe({ area, summary: "List the devices", answer: { items: [DEVICE], next: null } }),
    allow(...READERS),
    query(Filter),
    async (c) => {
      const asked = c.req.valid("query");
      const { items, next } = await readModels.read(fleetProjection, (database) => listDevices(database, asked, asked));
      return c.json({ items: await viewsOf(items), next });
    },
  );

  app.get(
    "/devices/:serial",
    describe({ area, summary: "Get a device", details: AS_OF_DETAILS, answer: DEVICE, refusals: NO_DEVICE }),
    allow(...READERS),
    asOfQuery(),
    async (c) => {
      const asOf = c.req.valid("query").as_of;
      const row = await readModels.read(fleetProjection, (database) => requireDevice(database, c.req.param("serial")));
      if (asOf === undefined) return c.json((await viewsOf([row]))[0]);
      const then = await readModels.read(fleetProjection, (database) => findDevice(database, row.serial), {
        asOf,
        streams: [{ kind: deviceAggregate.kind, entityId: row.serial }],
        positions: (database) => positionsOfAccount(database, row.email),
        tables: [devices],
      });
      if (!then) throw missingAsOf(asOf, `device ${row.serial}`);
      return c.json(deviceViewOf(then));
    },
  );

  app.get(
    "/devices/:serial/reports",
    describe({
      area,
      summary: "List a device's reports",
      answer: { items: [REPORT], next: null },
      refusals: NO_DEVICE,
    }),
    allow(...READERS),
    query(v.object(PAGE)),
    async (c) =>
      c.json(
        await readModels.read(fleetProjection, async (database) => {
          const { serial } = await requireDevice(database, c.req.param("serial"));
          return listReports(database, serial, c.req.valid("query"));
        }),
      ),
  );

  app.delete(
    "/devices/:serial",
    describe({
      area,
      summary: "Disable a device",
      details: "Its tokens and streams end, on every gateway. Its serial is never given out again.",
      status: 204,
      refusals: NO_DEVICE,
    }),
    allow(),
    async (c) => {
      await accounts.setDisabled(await accounts.emailOf(c.req.param("serial")), true, originOf(c));
      return c.body(null, 204);
    },
  );

  app.post(
    "/devices/:serial/enable",
    describe({
      area,
      summary: "Enable a device again",
      details: "Its password works again, and its earlier tokens do not.",
      status: 204,
      refusals: NO_DEVICE,
    }),
    allow(),
    async (c) => {
      await accounts.setDisabled(await accounts.emailOf(c.req.param("serial")), false, originOf(c));
      return c.body(null, 204);
    },
  );
}
