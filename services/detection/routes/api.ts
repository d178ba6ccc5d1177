import { DETECT_API, JOBS_API } from "./detect-api.js";
import { FLIGHT_JOBS_API } from "./flight-api.js";
import { ANNOTATIONS_API, MEDIA_API } from "./media-api.js";
import { OBJECTS_API } from "./objects-api.js";

export const API = { ...DETECT_API, ...JOBS_API, ...MEDIA_API, ...ANNOTATIONS_API, ...FLIGHT_JOBS_API, ...OBJECTS_API };
