// The load shares its cores with the server, and Node's own client would take more of them than some servers do.
import { once } from "node:events";
import { connect } from "node:net";

export interface Line {
  /** Resolves with the whole answer's arrival, and rejects unless it is a success. One request at a time. */
  ask(request: string): Promise<void>;
  close(): void;
}

export function requestOf(method: string, path: string, headers: Record<string, string>, body = ""): string {
  const all = { host: "127.0.0.1", ...headers, ...(body && { "content-length": Buffer.byteLength(body) }) };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${method} ${path} HTTP/1.1\r\n${lines.join("")}\r\n${body}`;
}

/** A kept connection to a server on loopback whose answers state their length. */
export async function openLine(port: number): Promise<Line> {
  const socket = connect({ host: "127.0.0.1", port, noDelay: true }).setEncoding("latin1");
  await once(socket, "connect");
  let answer = "";
  let settle: (error?: Error) => void = () => {};
  socket.on("error", (error) => settle(error));
  socket.on("close", () => settle(new Error("The server closed a connection.")));
  socket.on("data", (text: string) => {
    answer += text;
    const headEnd = answer.indexOf("\r\n\r\n");
    const length = Number(/^content-length: (\d+)/im.exec(answer)?.[1] ?? 0);
    if (headEnd < 0 || answer.length < headEnd + 4 + length) return;
    settle(answer.startsWith("HTTP/1.1 2") ? undefined : new Error(`A request got ${answer}`));
    answer = "";
  });
  return {
    ask: (request) =>
      new Promise((resolve, reject) => {
        if (socket.destroyed) throw new Error("The server closed a connection.");
        settle = (error) => (error ? reject(error) : resolve());
        socket.write(request);
      }),
    close: () => socket.destroy(),
  };
}

export function openLines(port: number, count: number): Promise<Line[]> {
  return Promise.all(Array.from({ length: count }, () => openLine(port)));
}

/** Each sender sends again as soon as it has its answer, until the time is up. Gives how many were answered. */
export async function keepSending<Sender>(
  senders: Sender[],
  durationMs: number,
  send: (sender: Sender) => Promise<unknown>,
): Promise<number> {
  const endMs = performance.now() + durationMs;
  let answered = 0;
  await Promise.all(
    senders.map(async (sender) => {
      for (; performance.now() < endMs; answered++) await send(sender);
    }),
  );
  return answered;
}
