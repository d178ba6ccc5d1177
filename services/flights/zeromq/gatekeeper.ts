import type { Router } from "zeromq";
import type { RefusalLog } from "../../access/refusal-log.js";

/** Where libzmq asks whether to let a client in (RFC 27, ZAP). */
export const ZAP_ADDRESS = "inproc://zeromq.zap.01";

const Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";

/** CURVE alone lets in anybody who knows the server's public key. This admits only the listed clients. */
export async function authenticateClients(socket: Router, clientKeys: string[], refusals: RefusalLog): Promise<void> {
  for await (const [peer = "", gap = "", version = "", requestId = "", , address, , mechanism, key] of socket) {
    const clientKey = String(mechanism) === "CURVE" && key?.length === 32 ? z85Of(key) : "";
    const isKnown = clientKeys.includes(clientKey);
    const reason = `The public CURVE key "${clientKey}" is not listed.`;
    if (!isKnown) refusals.note("key", { address: String(address), route: "ZeroMQ", reason });
    await socket.send([peer, gap, version, requestId, ...(isKnown ? ["200", "OK"] : ["400", "Unknown key"]), "", ""]);
  }
}

/** Five characters for each four bytes (RFC 32). */
function z85Of(bytes: Buffer): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) {
    for (let power = 4; power >= 0; power--) text += Z85[Math.floor(bytes.readUInt32BE(at) / 85 ** power) % 85];
  }
  return text;
}
