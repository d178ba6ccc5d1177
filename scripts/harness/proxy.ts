import { once } from "node:events";
import { type AddressInfo, createConnection, createServer, type Socket } from "node:net";

/** A link to a server on loopback that a test can break. */
export interface Proxy {
  url: string;
  /** The open connections stay open and carry nothing more, like a link that died in silence. */
  freeze(): void;
  /** Resets the open connections. While `isDown`, new ones are reset too. */
  cut(isDown?: boolean): void;
  close(): void;
}

export async function startProxy(target: string): Promise<Proxy> {
  const sockets = new Set<Socket>();
  let isDown = false;
  const server = createServer((near) => {
    const far = isDown ? undefined : createConnection(Number(new URL(target).port), "127.0.0.1");
    if (!far) return void near.resetAndDestroy();
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      sockets.add(from);
      from.on("error", () => {}).on("close", () => sockets.delete(from) && to.destroy());
      from.pipe(to);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const cut = (down = false): void => {
    isDown = down;
    for (const socket of sockets) socket.destroy();
  };
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    cut,
    freeze() {
      for (const socket of sockets) socket.unpipe();
    },
    close() {
      cut(true);
      server.close();
    },
  };
}
