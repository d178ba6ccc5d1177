import { NodeTransport } from "nats/lib/src/node_transport.js";

/**
 * The NATS client calls `discard` on a connection before it dials the next, and on Node that does nothing. So a dial
 * that timed out can still be answered. When it then closes, the client takes that for the loss of its good connection
 * and opens another beside it. Both feed one parser, which splices their messages, and commits arrive garbled.
 */
export function endDiscardedConnections(): void {
  NodeTransport.prototype.discard = function (this: NodeTransport): void {
    this.done = true;
    this.yields = [];
    this.socket?.destroy();
  };
}
