export { type Agent, type AgentOptions, startAgent } from "./agent.js";
export { RequestError } from "./client.js";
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
