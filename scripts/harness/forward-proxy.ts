import { once } from "node:events";
import { createServer, type IncomingMessage, request, STATUS_CODES } from "node:http";
import { type AddressInfo, connect } from "node:net";
import type { Duplex } from "node:stream";

const CREDENTIALS = "field:p@ss";

/** A site's outward proxy, on loopback. It wants a password, and reaches only the loopback ports in `hosts`. */
export class ForwardProxy {
  /** With the password. */
  url = "";
  /** By `name:port`. Names that end in `.invalid` cannot be reached in any other way. */
  readonly hosts = new Map<string, number>();
  /** `METHOD name:port` for each request that it let through. */
  readonly seen: string[] = [];
  /** While it is set, this is the answer to all, as a web page. "silence" gives none. */
  refusal?: number | "silence";
  readonly #tunnels = new Set<Duplex>();

  readonly #server = createServer((incoming, outgoing) => {
    const { method, headers } = incoming;
    const { hostname, port: named, pathname, search } = new URL(incoming.url ?? "");
    const { port, status } = this.#admit(incoming, `${hostname}:${named || 80}`);
    if (status) return void outgoing.writeHead(status, { "content-type": "text/html" }).end(pageOf(status));
    if (!port) return;
    const onward = request({ host: "127.0.0.1", port, path: pathname + search, method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers)),
    );
    incoming.pipe(onward.on("error", () => outgoing.destroy()));
    outgoing.on("close", () => onward.destroy());
  }).on("connect", (incoming: IncomingMessage, near: Duplex) => {
    this.#tunnels.add(near.on("error", () => {}));
    const { port, status } = this.#admit(incoming, incoming.url ?? "");
    if (status) return void near.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n\r\n${pageOf(status)}`);
    if (!port) return;
    const far = connect(port, "127.0.0.1", () => {
      near.write("HTTP/1.1 200 Connection established\r\n\r\n");
      near.pipe(far).pipe(near);
    });
    far.on("error", () => near.destroy());
    near.on("close", () => far.destroy());
  });

  async start(): Promise<this> {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    this.url = `http://${CREDENTIALS.replace("@", "%40")}@127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
    return this;
  }

  get tunnels(): number {
    return this.#tunnels.size;
  }

  cut(): void {
    this.#server.closeAllConnections();
    for (const tunnel of this.#tunnels) tunnel.destroy();
    this.#tunnels.clear();
  }

  close(): void {
    this.#server.close();
    this.cut();
  }

  #admit({ method, headers }: IncomingMessage, host: string): { port?: number; status?: number } {
    if (this.refusal) return this.refusal === "silence" ? {} : { status: this.refusal };
    if (headers["proxy-authorization"] !== `Basic ${btoa(CREDENTIALS)}`) return { status: 407 };
    if (!this.hosts.has(host)) return { status: 403 };
    this.seen.push(`${method} ${host}`);
    return { port: this.hosts.get(host) };
  }
}

function pageOf(status: number): string {
  const title = `${status} ${STATUS_CODES[status]}`;
  return `<html><head><title>${title}</title></head>\n<body><h1>${title}</h1><hr>gate/1.0</body></html>`;
}
