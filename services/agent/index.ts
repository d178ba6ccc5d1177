/// <reference types="node" preserve="true" />

export { RequestError } from "../client/errors.js";
export { type Agent, type AgentOptions, startAgent } from "./agent.js";
export { athenaHandlers } from "./athena/handlers.js";
export type { AthenaSettings } from "./athena/settings.js";
export { type ParsedVisit, parseEpuFolder } from "./epu/parse.js";
export { type WatchEvent, type Watcher, type WatchOptions, watchEpuFolder } from "./epu/watcher.js";
export type { AgentEvent, Statistics } from "./events.js";
export { execHandler } from "./exec.js";
export {
  Declined,
  type Handler,
  type HandlerContext,
  type Handlers,
  type Instruction,
  type Outcome,
} from "./instruction.js";
