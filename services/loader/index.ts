/// <reference types="node" preserve="true" />
export type { LoaderEvent, Progress } from "./events.js";
export { type Loader, type LoaderOptions, startLoader } from "./loader.js";
export type { LoaderSettings } from "./settings.js";
export type { LoaderStatus, UpdateStatus } from "./status.js";
