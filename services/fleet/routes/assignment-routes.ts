import { deviceAccount } from "#domain/access/accounts.js";
import { type Decision, Refusal } from "#domain/decision.js";
import { pin, pinsOf, setGroups, unpin } from "#domain/fleet/assignments.js";
import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import { deviceAggregate } from "#domain/fleet/device.js";
import type { CatalogEvent } from "#domain/fleet/events.js";
import type { Catalog } from "#domain/fleet/state.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import { Name } from "#infra/input/name-schemas.js";
import { check } from "#infra/input/schema.js";
import type { DeviceView } from "#projections/fleet/schemas.js";
import { missingDevice } from "../../access/accounts.js";
import type { AreaContext } from "../../area/area.js";
import { routes } from "../../gateway/api/handlers.js";
import type { RequestContext, Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { ASSIGNMENTS_API } from "./devices-api.js";

type Assignment = Pick<DeviceView, "serial" | "groups" | "pins">;

export function assignmentRoutes({ store: { entities }, accounts }: AreaContext): Routes {
  /** As the device's account spells it. */
  async function serialOf(given: string): Promise<string> {
    const serial = deviceAccount(await accounts.current(), given)?.serial;
    if (!serial) throw missingDevice(given);
    return serial;
  }

  const assign = (
    c: RequestContext,
    serial: string,
    decide: (catalog: Catalog) => Decision<CatalogEvent>,
  ): Promise<Assignment> =>
    entities.execute(catalogAggregate, CATALOG_ID, originOf(c), {
      decide,
      answer: (catalog) => ({ serial, groups: catalog.groups.get(serial) ?? [], pins: pinsOf(catalog, serial) }),
    });

  return routes(ASSIGNMENTS_API, {
    async "PUT /devices/:serial/groups"({ params, body, c }) {
      const serial = await serialOf(params.serial);
      return assign(c, serial, (catalog) => setGroups(catalog, serial, body.groups));
    },

    async "PUT /devices/:serial/pins/:resource_name"({ params, body, c }) {
      const [serial, resourceName] = [
        await serialOf(params.serial),
        check(Name, params.resource_name, ["resource_name"]),
      ];
      const { versions = {} } = (await entities.read(deviceAggregate, serial, FRESH)).inventory ?? {};
      const running = Object.hasOwn(versions, resourceName) ? versions[resourceName] : undefined;
      const version = body.version ?? running;
      if (!version) throw new Refusal("conflict", `${serial} has reported no version of ${resourceName}, so name one.`);
      return assign(c, serial, (catalog) => pin(catalog, { serial, resourceName, version, running }));
    },

    async "DELETE /devices/:serial/pins/:resource_name"({ params, c }) {
      const serial = await serialOf(params.serial);
      return assign(c, serial, (catalog) => unpin(catalog, serial, params.resource_name));
    },
  });
}
