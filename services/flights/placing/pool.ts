import { LRUCache } from "lru-cache";
import { Placer } from "./placer.js";
import type { PlacerOptions, Placers } from "./placers.js";

/** A child that has rested this long is between flights, not between two photos. */
const FREE_AFTER_MS = 2000;

/** A flight stays with the child that knows it, unless it would wait there while another child is free. */
export function createPlacers(options: PlacerOptions): Placers {
  const placers = Array.from({ length: Math.max(1, options.workers) }, () => new Placer(options));
  const homes = new LRUCache<string, Placer>({ max: 10_000 });

  function placerFor(key: string): Placer {
    const leastBusy = placers.reduce((best, placer) => (placer.load < best.load ? placer : best));
    const home = homes.get(key);
    if (!home) return leastBusy;
    const isFree = leastBusy.load === 0 && performance.now() - leastBusy.idleSinceMs > FREE_AFTER_MS;
    if (home.load <= leastBusy.load + (isFree ? 0 : 1)) return home;
    home.forget(key);
    return leastBusy;
  }

  return {
    run(flight, task) {
      const placer = placerFor(flight.key);
      homes.set(flight.key, placer);
      return placer.run(flight, task);
    },
    forget(key) {
      homes.get(key)?.forget(key);
      homes.delete(key);
    },
    pids: () => placers.flatMap(({ pid }) => pid ?? []),
    async stop() {
      await Promise.all(placers.map((placer) => placer.stop()));
    },
  };
}
