/// <reference types="node" preserve="true" />
import { type Client, clientOver } from "./client.js";
import { createTransport, type TransportOptions } from "./node-transport.js";

export type { Answer, Api, Frame, Input, Item, RouteName } from "./api.js";
export type { CallOptions, Client, StreamOptions } from "./client.js";
export { RequestError } from "./errors.js";

/** Long enough to ride out a restart of an engine, and short enough for a person who is waiting. */
const PATIENCE_MS = 3000;

export interface ClientOptions extends TransportOptions {
  /** The default of each call's `patienceMs`. */
  patienceMs?: number;
}

/** It needs no closing: an idle connection does not keep a program alive. */
export function createClient({ patienceMs = PATIENCE_MS, ...options }: ClientOptions): Client {
  return clientOver(createTransport(options), patienceMs);
}
