import type { Aggregate } from "../aggregate.js";
import { accept, type Decision } from "../decision.js";
import type { Platform } from "./events.js";
import type { Step } from "./wire.js";

export const MAX_RESOURCES = 200;

export interface Inventory extends Platform {
  /** By resource name. */
  versions: Record<string, string>;
}

export interface StepTaken extends Platform {
  resourceName: string;
  version: string;
  step: Step;
  detail?: string;
}

export type DeviceEvent = ({ type: "VersionsReported" } & Inventory) | ({ type: "StepReported" } & StepTaken);

/** What a device has said about itself. Its identity is its account. */
export interface Device {
  inventory?: Inventory;
  lastStep?: StepTaken;
}

export const deviceAggregate: Aggregate<Device, DeviceEvent> = {
  kind: "device",
  stateVersion: 1,
  eventTypes: { StepReported: true, VersionsReported: true },
  initialState: () => ({}),
  evolve(device, event) {
    if (event.type === "VersionsReported") device.inventory = event;
    if (event.type === "StepReported") device.lastStep = event;
  },
};

/** Only a change is recorded, so polling adds nothing to the log. */
export function reportVersions(device: Device, inventory: Inventory): Decision<DeviceEvent> {
  return accept(...changeTo(device, inventory));
}

export function reportStep(device: Device, taken: StepTaken): Decision<DeviceEvent> {
  const { devStage, architecture, resourceName, version, step } = taken;
  const last = device.lastStep;
  const isRepeat = last?.resourceName === resourceName && last.version === version && last.step === step;
  const events: DeviceEvent[] = isRepeat && last.detail === taken.detail ? [] : [{ type: "StepReported", ...taken }];
  const versions = { ...device.inventory?.versions, [resourceName]: version };
  if (step === "installed" && Object.keys(versions).length <= MAX_RESOURCES)
    events.push(...changeTo(device, { devStage, architecture, versions }));
  return accept(...events);
}

function changeTo({ inventory: before }: Device, now: Inventory): DeviceEvent[] {
  const textOf = ({ devStage, architecture, versions }: Inventory): string =>
    JSON.stringify([devStage, architecture, Object.entries(versions).sort()]);
  return before && textOf(before) === textOf(now) ? [] : [{ type: "VersionsReported", ...now }];
}
