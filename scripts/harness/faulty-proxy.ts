import { once } from "node:events";
import http, { type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";

/** What happens to one GET. Counts are bytes of its body. */
export interface Fault {
  /** Answers this, and does not ask the server. */
  status?: number;
  headers?: Record<string, string>;
  ignoreRange?: boolean;
  /** Asks the server for a range that begins this much later. */
  shiftRange?: number;
  cutAfter?: number;
  /** Ends the body as if it were whole. */
  endAfter?: number;
  stallAfter?: number;
  changeByte?: number;
  /** Sends this many more, with no length in the header. */
  extraBytes?: number;
  replaceBody?: string;
}

/** An HTTP proxy on loopback that spoils downloads. It holds each in memory. Other requests and streams pass through. */
export interface FaultyProxy {
  url: string;
  /** Each download takes the first. When there is none it takes `always`. */
  faults: Fault[];
  always: Fault;
  downloads: IncomingMessage[];
  sentBytes: number;
  close(): void;
}

export async function startFaultyProxy(target: string): Promise<FaultyProxy> {
  async function relay(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const isDownload = request.method === "GET" && request.headers.accept !== "text/event-stream";
    const fault = isDownload ? (proxy.faults.shift() ?? proxy.always) : {};
    if (isDownload) proxy.downloads.push(request);
    if (fault.status) return void response.writeHead(fault.status, fault.headers).end(fault.replaceBody);
    const { range, ...headers } = request.headers;
    if (range && !fault.ignoreRange)
      headers.range = range.replace(/\d+/, (first) => String(Number(first) + (fault.shiftRange ?? 0)));
    const onward = request.pipe(http.request(target + request.url, { method: request.method, headers, agent: false }));
    response.on("close", () => onward.on("error", () => {}).destroy());
    const [answer] = (await once(onward, "response")) as [IncomingMessage];
    const answerHeaders = { ...answer.headers, ...fault.headers };
    if (fault.endAfter !== undefined || fault.extraBytes) delete answerHeaders["content-length"];
    response.writeHead(answer.statusCode ?? 502, answerHeaders).flushHeaders();
    if (!isDownload) return void answer.on("error", () => response.destroy()).pipe(response);

    const whole = Buffer.concat([await buffer(answer), Buffer.alloc(fault.extraBytes ?? 0)]);
    if (fault.changeByte !== undefined) whole.writeUInt8(whole.readUInt8(fault.changeByte) ^ 1, fault.changeByte);
    const body = whole.subarray(0, fault.cutAfter ?? fault.endAfter ?? fault.stallAfter);
    proxy.sentBytes += body.length;
    if (fault.cutAfter !== undefined) response.write(body, () => response.destroy());
    else if (fault.stallAfter !== undefined) response.write(body);
    else response.end(body);
  }

  const server = http.createServer((request, response) => relay(request, response).catch(() => response.destroy()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const proxy: FaultyProxy = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    ...{ faults: [], always: {}, downloads: [], sentBytes: 0 },
    close: () => server.close().closeAllConnections(),
  };
  return proxy;
}
