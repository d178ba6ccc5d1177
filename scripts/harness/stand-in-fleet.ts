import { createCipheriv, createHash, createPublicKey, type KeyObject, randomBytes, sign } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { gzipSync } from "node:zlib";
import type { DeviceConf } from "#domain/fleet/device-conf.js";
import { DEVICE_ROUTES, MANIFEST_TYPE, type Manifest } from "#domain/fleet/wire.js";
import { signingKeyOf } from "#services/fleet/manifests.js";
import type { Report, Update, UpdateRequest } from "#services/fleet/routes/device-protocol-schemas.js";

const sha256Of = (bytes: Buffer): string => createHash("sha256").update(bytes).digest("hex");

function* withoutEnd(): Generator<string> {
  for (;;) yield `data: ${"x".repeat(65_536)}\n`;
}

/** What the stand-in offers, and the ways in which it can be made to lie. */
export interface StandInRelease {
  name: string;
  version: string;
  counter: number;
  object: Buffer;
  key: Buffer;
  unpackedBytes: number;
  /** Changed before it is signed. */
  manifest?: Partial<Manifest>;
  /** Changed after. */
  update?: Partial<Update>;
  signer?: KeyObject;
}

/** The server's side of the devices' routes, on loopback, for what a real server would never say. */
export class StandInFleet {
  url = "";
  /** Where offers point. Its own `/objects/` serves them too. */
  cdnUrl = "";
  password = randomBytes(16).toString("hex");
  offers = new Map<string, StandInRelease>();
  reports: Report[] = [];
  tokens = new Set<string>();
  logins = 0;
  isDown = false;
  takesReports = true;
  /** The route whose answer never ends. */
  endless?: { path: string; status: number };
  /** Objects are served only to URLs that were given since this last rose. */
  urlEpoch = 0;
  readonly streams = new Set<ServerResponse>();
  readonly #key: KeyObject;
  readonly #objects = new Map<string, Buffer>();
  #counter = 0;
  readonly #server = createServer((request, response) =>
    this.#answer(request, response).catch(() => response.destroy()),
  );

  constructor(keySeed = randomBytes(32)) {
    this.#key = signingKeyOf(keySeed);
  }

  async start(): Promise<this> {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    this.url = `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
    this.cdnUrl = this.url;
    return this;
  }

  close(): void {
    this.#server.close().closeAllConnections();
  }

  get conf(): DeviceConf {
    const signingKey = createPublicKey(this.#key).export({ type: "spki", format: "der" }).toString("base64");
    return { server: this.url, email: "azj-0000@example.org", password: this.password, signingKey };
  }

  /** `name version step` for each report that is no working step. */
  get outcomes(): string[] {
    return this.reports
      .filter(({ step }) => !step.endsWith("ing"))
      .map(({ resource_name, version, step }) => `${resource_name} ${version} ${step}`);
  }

  publish(name: string, version: string, file: Buffer, more: Partial<StandInRelease> = {}): StandInRelease {
    const [key, iv] = [randomBytes(32), randomBytes(16)];
    const cipher = createCipheriv("aes-256-cbc", key, iv);
    const object = Buffer.concat([iv, cipher.update(gzipSync(file, { level: 1 })), cipher.final()]);
    const release = { name, version, counter: ++this.#counter, object, key, unpackedBytes: file.length, ...more };
    this.offers.set(name, release);
    for (const stream of this.streams)
      stream.write(`event: release\ndata: ${JSON.stringify({ resource_name: name, version })}\n\n`);
    return release;
  }

  #updateOf(release: StandInRelease, { dev_stage, architecture, nonce }: UpdateRequest): Update {
    const { name: resourceName, version, counter, object, key, unpackedBytes } = release;
    const common = { resourceName, version, sha256: sha256Of(object), sizeBytes: object.length };
    this.#objects.set(common.sha256, object);
    const signed = JSON.stringify({
      ...{ type: MANIFEST_TYPE, ...common, devStage: dev_stage, architecture, counter, unpackedBytes, nonce },
      keySha256: sha256Of(key),
      issuedAt: new Date().toISOString(),
      expiresAt: new Date(Date.now() + 3_600_000).toISOString(),
      ...release.manifest,
    } satisfies Manifest);
    const signature = sign(null, Buffer.from(signed), release.signer ?? this.#key).toString("base64");
    const cdnUrl = `${this.cdnUrl}/objects/${common.sha256}?signature=epoch-${this.urlEpoch}`;
    return {
      ...common,
      cdnUrl,
      encryptionKey: key.toString("hex"),
      manifest: { signed, signature },
      ...release.update,
    };
  }

  #serveObject({ pathname, search }: URL, range: string | undefined, response: ServerResponse): void {
    const object = this.#objects.get(pathname.slice("/objects/".length));
    if (!object || search !== `?signature=epoch-${this.urlEpoch}`) return void response.writeHead(403).end();
    const first = Number(/\d+/.exec(range ?? "") ?? 0);
    if (first >= object.length) return void response.writeHead(416).end();
    const part = range && { "content-range": `bytes ${first}-${object.length - 1}/${object.length}` };
    response.writeHead(part ? 206 : 200, { "content-length": object.length - first, ...part });
    response.end(object.subarray(first));
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (this.isDown) throw new Error("Down");
    const url = new URL(request.url ?? "", this.url);
    const send = (status: number, answer?: unknown): void =>
      void response.writeHead(status).end(JSON.stringify(answer));
    if (url.pathname === this.endless?.path) return pipeline(withoutEnd, response.writeHead(this.endless.status));
    if (url.pathname.startsWith("/objects/")) return this.#serveObject(url, request.headers.range, response);
    const body = JSON.parse((await text(request)) || "{}");
    if (url.pathname === DEVICE_ROUTES.login) {
      this.logins++;
      if (body.password !== this.password) return send(401, { detail: "The email or the password is wrong." });
      const token = randomBytes(12).toString("hex");
      this.tokens.add(`Bearer ${token}`);
      return send(200, { token });
    }
    if (!this.tokens.has(request.headers.authorization ?? "")) return send(401, { detail: "The token has expired." });
    if (url.pathname === DEVICE_ROUTES.stream) {
      this.streams.add(response.on("close", () => this.streams.delete(response)));
      return void response.writeHead(200).write("retry: 1000\n\n");
    }
    if (url.pathname === DEVICE_ROUTES.report) {
      if (!this.takesReports) return send(429);
      this.reports.push(body);
      if (body.step === "rolled_back") this.offers.delete(body.resource_name);
      return send(204);
    }
    const lacking = [...this.offers.values()].filter(({ name, version }) => body.current_versions[name] !== version);
    const updates = lacking.map((release) => this.#updateOf(release, body));
    send(200, updates);
  }
}
