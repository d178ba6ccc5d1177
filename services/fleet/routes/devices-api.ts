import * as v from "valibot";
import { ROLES } from "#domain/access/roles.js";
import { named } from "#infra/input/answer-schemas.js";
import { Name, VersionName } from "#infra/input/name-schemas.js";
import { optional, text } from "#infra/input/schema.js";
import {
  AccountStatus,
  DeviceCounts,
  DeviceLine,
  DeviceView,
  ReportView,
  UserView,
} from "#projections/fleet/schemas.js";
import { consoleSection, READERS, route, section } from "../../gateway/api/route.js";
import { AS_OF_DETAILS, AsOfQuery, commaList, Order, PAGE, paged } from "../../gateway/api/schemas.js";
import { DEVICE, REPORT, USER } from "./examples.js";
import { GroupName, Groups } from "./rollout-schemas.js";

const NO_DEVICE = { 404: "There is no such device." };

const DevicesQuery = v.object({
  ...PAGE,
  dev_stage: v.optional(Name),
  architecture: v.optional(Name),
  status: v.optional(AccountStatus),
  group: v.optional(GroupName),
  search: v.optional(text(200)),
});

export const DEVICES_API = {
  ...section("Users", {
    "GET /users": route(
      {
        summary: "List the users, devices included",
        allow: [],
        query: v.object({ ...PAGE, role: v.optional(commaList(v.picklist(ROLES))) }),
        answer: paged(UserView),
      },
      { answer: { items: [USER], next: null } },
    ),
  }),
  ...section("Devices", {
    "GET /fleet": route(
      {
        summary: "What a device is provisioned with",
        details: "`signing_key` is the Ed25519 public key of the manifests, as SPKI in base64.",
        allow: READERS,
        answer: v.object({ signing_key: v.string(), device_prefix: v.string(), device_domain: v.string() }),
      },
      { answer: { signing_key: "MCowBQYDK2VwAyEA...", device_prefix: "azj", device_domain: "fieldcast.local" } },
    ),
    "POST /devices": route(
      {
        summary: "Make a device's identity, with the next serial",
        details: "The password is shown only in this answer.",
        allow: [],
        status: 201,
        answer: named("DeviceIdentity", v.object({ serial: v.string(), email: v.string(), password: v.string() })),
      },
      { answer: { serial: DEVICE.serial, email: DEVICE.email, password: "0123456789abcdef".repeat(2) } },
    ),
    "GET /devices": route(
      {
        summary: "List the devices",
        details: "Each word of `search` must be in the serial, the platform, a group or a version, in any letter case.",
        allow: READERS,
        query: DevicesQuery,
        answer: paged(DeviceView),
      },
      { answer: { items: [DEVICE], next: null } },
    ),
    "GET /devices/:serial": route(
      {
        summary: "Get a device",
        details: AS_OF_DETAILS,
        allow: READERS,
        query: AsOfQuery,
        answer: DeviceView,
        refusals: NO_DEVICE,
      },
      { answer: DEVICE },
    ),
    "GET /devices/:serial/reports": route(
      {
        summary: "List a device's reports",
        allow: READERS,
        query: v.object({ ...PAGE, order: v.optional(Order) }),
        answer: paged(ReportView),
        refusals: NO_DEVICE,
      },
      { answer: { items: [REPORT], next: null } },
    ),
    "DELETE /devices/:serial": route({
      summary: "Disable a device",
      details: "Its tokens and streams end, on every gateway. Its serial is never given out again.",
      allow: [],
      status: 204,
      refusals: NO_DEVICE,
    }),
    "POST /devices/:serial/enable": route({
      summary: "Enable a device again",
      details: "Its password works again, and its earlier tokens do not.",
      allow: [],
      status: 204,
      refusals: NO_DEVICE,
    }),
  }),
  ...consoleSection({
    "GET /console/devices": route(
      {
        summary: "List the devices, and why they have failed",
        allow: READERS,
        query: DevicesQuery,
        answer: paged(DeviceLine),
      },
      { answer: { items: [{ ...DEVICE, failure: null }], next: null } },
    ),
    "GET /console/fleet": route(
      { summary: "Count the devices, and the versions that they run", allow: READERS, answer: DeviceCounts },
      {
        answer: {
          devices: 12,
          unseen: 1,
          versions: [{ resource_name: "detection_model", version: "2026-03", devices: 11 }],
        },
      },
    ),
  }),
};

const Assignment = v.pick(v.object(DeviceView.entries), ["serial", "groups", "pins"]);
const ASSIGNMENT = { serial: DEVICE.serial, groups: ["canary"], pins: { detection_model: "2026-03-02" } };

export const ASSIGNMENTS_API = section("Devices", {
  "PUT /devices/:serial/groups": route(
    {
      summary: "Say which groups a device is in",
      details: "A release can go to some groups first. A group is there as soon as something names it.",
      allow: [],
      body: v.strictObject({ groups: Groups }),
      answer: Assignment,
      refusals: NO_DEVICE,
    },
    { body: { groups: ["canary"] }, answer: ASSIGNMENT },
  ),
  "PUT /devices/:serial/pins/:resource_name": route(
    {
      summary: "Pin a device to one version of a resource",
      details:
        "It installs that version, also an earlier one, and no other. Without `version`, it keeps the one that it runs.",
      allow: [],
      body: v.strictObject({ version: optional(VersionName) }),
      answer: Assignment,
      refusals: { ...NO_DEVICE, 409: "The device does not run that version, and no release has it." },
    },
    { body: { version: "2026-03-02" }, answer: ASSIGNMENT },
  ),
  "DELETE /devices/:serial/pins/:resource_name": route(
    { summary: "Let a device follow the releases again", allow: [], answer: Assignment, refusals: NO_DEVICE },
    { answer: { ...ASSIGNMENT, pins: {} } },
  ),
});
