import { ASSIGNMENTS_API, DEVICES_API } from "./devices-api.js";
import { ARTIFACTS_API, RELEASES_API } from "./releases-api.js";
import { UPDATES_API } from "./updates-api.js";

export const API = { ...DEVICES_API, ...ASSIGNMENTS_API, ...RELEASES_API, ...ARTIFACTS_API, ...UPDATES_API };
