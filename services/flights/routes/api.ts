import { BATCHES_API } from "./batches-api.js";
import { CONSOLE_API } from "./console-api.js";
import { FLIGHTS_API, STREAM_API, WAYPOINTS_API } from "./flights-api.js";
import { FRAMES_API, IMAGES_API } from "./frames-api.js";

export const API = {
  ...BATCHES_API,
  ...FLIGHTS_API,
  ...WAYPOINTS_API,
  ...FRAMES_API,
  ...IMAGES_API,
  ...STREAM_API,
  ...CONSOLE_API,
};
