import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

const SALT_BYTES = 16;
const HASH_BYTES = 32;

/** scrypt's parameters. A generated password has 128 random bits, so no cost could make it safer. */
const COSTS = {
  chosen: { N: 2 ** 15, r: 8, p: 3 },
  generated: { N: 2 ** 9, r: 8, p: 1 },
} as const;

export type PasswordKind = keyof typeof COSTS;

/** Holds its own cost, so that a later release can raise that. */
export interface PasswordHash {
  kind: PasswordKind;
  cost: { N: number; r: number; p: number };
  salt: string;
  hash: string;
}

export interface Passwords {
  hash(password: string, kind: PasswordKind): Promise<PasswordHash>;
  /** With no hash it takes as long as for a chosen password, so that the time does not tell who has an account. */
  matches(password: string, stored: PasswordHash | undefined): Promise<boolean>;
  /** How many hashes of this kind are waiting or under way. */
  backlogOf(kind: PasswordKind): number;
}

/** Works on one hash of each kind at a time: files and zlib keep their threads, and no device waits behind a person. */
export function createPasswords(): Passwords {
  const newLane = (): { last: Promise<unknown>; backlog: number } => ({ last: Promise.resolve(), backlog: 0 });
  const lanes = { chosen: newLane(), generated: newLane() };

  function derive(password: string, { kind, cost, salt }: Omit<PasswordHash, "hash">): Promise<Buffer> {
    const lane = lanes[kind];
    const options = { ...cost, maxmem: 256 * cost.N * cost.r };
    const run = (): Promise<Buffer> =>
      new Promise((resolve, reject) =>
        // Keyboards differ in how they compose an accented letter.
        scrypt(password.normalize("NFKC"), Buffer.from(salt, "base64"), HASH_BYTES, options, (error, key) => {
          lane.backlog -= 1;
          return error ? reject(error) : resolve(key);
        }),
      );
    lane.backlog += 1;
    const derived = lane.last.then(run, run);
    lane.last = derived;
    return derived;
  }

  const hash: Passwords["hash"] = async (password, kind) => {
    const recipe = { kind, cost: COSTS[kind], salt: randomBytes(SALT_BYTES).toString("base64") };
    return { ...recipe, hash: (await derive(password, recipe)).toString("base64") };
  };

  return {
    hash,
    backlogOf: (kind) => lanes[kind].backlog,
    async matches(password, stored) {
      if (!stored) return hash(password, "chosen").then(() => false);
      return timingSafeEqual(await derive(password, stored), Buffer.from(stored.hash, "base64"));
    },
  };
}
