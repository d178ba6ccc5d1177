import { once } from "node:events";
import { type AddressInfo, createConnection, createServer, type Socket } from "node:net";

/** A link to a server on loopback that a test can break. */
export interface Proxy {
  url: string;
  /** The open connections stay open and carry nothing more, like a link that died in silence. */
  freeze(): void;
  /** No connection, old or new, carries anything until the returned function is called. Then all of it arrives, late. */
  hold(): () => void;
  /** Resets the open connections. While `isDown`, new ones are reset too. */
  cut(isDown?: boolean): void;
  close(): void;
}

export async function startProxy(target: string): Promise<Proxy> {
  /** Each socket, with the one that its bytes go to. */
  const sockets = new Map<Socket, Socket>();
  let [isDown, isHeld] = [false, false];
  const server = createServer({ noDelay: true }, (near) => {
    if (isDown) return void near.resetAndDestroy();
    const far = createConnection({ port: Number(new URL(target).port), host: "127.0.0.1", noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      sockets.set(from, to);
      from.on("error", () => {}).on("close", () => sockets.delete(from) && (isHeld || to.destroy()));
      if (!isHeld) from.pipe(to);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const cut = (down = false): void => {
    isDown = down;
    for (const socket of sockets.keys()) socket.destroy();
  };
  const freeze = (): void => {
    for (const socket of sockets.keys()) socket.unpipe();
  };
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    cut,
    freeze,
    hold() {
      isHeld = true;
      freeze();
      return () => {
        isHeld = false;
        for (const [from, to] of sockets) to.destroyed ? from.destroy() : from.pipe(to);
      };
    },
    close() {
      cut(true);
      server.close();
    },
  };
}
