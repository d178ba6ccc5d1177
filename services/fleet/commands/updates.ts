import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import { deviceAggregate, type Inventory, reportStep, reportVersions, type StepTaken } from "#domain/fleet/device.js";
import type { Published } from "#domain/fleet/events.js";
import { checkIn, leave, noteStep, offersTo } from "#domain/fleet/offers.js";
import { WORKING_STEPS } from "#domain/fleet/wire.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";
import type { Presences } from "./presence.js";

export interface Updates {
  /** A caller with no serial gets the fully rolled-out releases, and nothing is recorded. */
  offersTo(serial: string | undefined, inventory: Inventory, origin: Origin): Promise<Published[]>;
  report(serial: string, taken: StepTaken, origin: Origin): Promise<void>;
  /** Takes a device out of every rollout. */
  leave(serial: string, origin: Origin): Promise<void>;
}

export function createUpdates({ entities, presences }: { entities: Entities; presences: Presences }): Updates {
  /** A repeat of these commands changes nothing, and must get a new answer, so no receipt is kept. */
  const repeatable = (origin: Origin, name: string): Origin => ({ ...origin, part: name, fingerprint: undefined });

  return {
    async offersTo(serial, inventory, origin) {
      if (!serial) return offersTo(await entities.read(catalogAggregate, CATALOG_ID, FRESH), inventory);
      const [offers] = await Promise.all([
        entities.execute(catalogAggregate, CATALOG_ID, repeatable(origin, "offers"), {
          decide: (catalog) => checkIn(catalog, serial, inventory),
          answer: (catalog) => offersTo(catalog, inventory, serial).map((release) => ({ ...release })),
        }),
        entities.execute(deviceAggregate, serial, repeatable(origin, "device"), {
          decide: (device) => reportVersions(device, inventory),
          answer() {},
        }),
        presences.note(serial),
      ]);
      return offers;
    },

    async leave(serial, origin) {
      const leaving = { ...origin, part: "leave" };
      await entities.execute(catalogAggregate, CATALOG_ID, leaving, {
        decide: (catalog) => leave(catalog, serial),
        answer() {},
      });
    },

    async report(serial, taken, origin) {
      await presences.note(serial, { isAtWork: WORKING_STEPS.some((step) => step === taken.step) });
      await entities.execute(deviceAggregate, serial, repeatable(origin, "device"), {
        decide: (device) => reportStep(device, taken),
        answer() {},
      });
      await entities.execute(catalogAggregate, CATALOG_ID, repeatable(origin, "rollout"), {
        decide: (catalog) => noteStep(catalog, serial, taken),
        answer() {},
      });
    },
  };
}
