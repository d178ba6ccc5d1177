import { type ItemName, keyOf } from "#domain/microscopes/intake/items.js";

interface Claim {
  acquisitionUuid: string;
  keys: Set<string>;
  released: Promise<unknown>;
}

/** Runs the work once no request for another acquisition is storing any of these items. */
export type WithItemsClaimed = <Result>(
  acquisitionUuid: string,
  items: ItemName[],
  work: () => Promise<Result>,
) => Promise<Result>;

/**
 * An acquisition's commits are ordered only among themselves, so two could both find a uuid free. Within one process
 * they take turns instead, and the second is refused before it stores anything.
 */
export function createItemClaims(): WithItemsClaimed {
  const claims = new Set<Claim>();
  return async (acquisitionUuid, items, work) => {
    const keys = items.map(keyOf);
    const findRival = (): Claim | undefined =>
      [...claims].find((claim) => claim.acquisitionUuid !== acquisitionUuid && keys.some((key) => claim.keys.has(key)));
    for (let rival = findRival(); rival; rival = findRival()) await rival.released;
    const working = work();
    const release = (): boolean => claims.delete(claim);
    const claim: Claim = { acquisitionUuid, keys: new Set(keys), released: working.then(release, release) };
    claims.add(claim);
    return working;
  };
}
