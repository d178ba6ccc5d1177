// A hash says that a list has changed, but not where. Three sums, signed with it, say where, if there was one change.
// They prove nothing: the verdict rests on the hash alone.

/** The largest prime below 2^48. Sums of two numbers below 2^48 are exact. */
const PRIME = 2 ** 48 - 59;
const BIG_PRIME = BigInt(PRIME);

/** Modulo PRIME: the sum of the tokens, the sum of that sum's values after each token, and the same of the second. */
export type Sums = [number, number, number];
export const NO_SUMS: Readonly<Sums> = [0, 0, 0];

/** Positions count from 1. */
export type Difference =
  | { kind: "changed" | "removed" | "inserted"; position: number }
  | { kind: "moved"; position: number; swappedWith: number };

function plus(a: number, b: number): number {
  const sum = a + b;
  return sum < PRIME ? sum : sum < 2 * PRIME ? sum - PRIME : sum - 2 * PRIME;
}

const minus = (a: number, b: number): number => plus(a, PRIME - plus(b, 0));
const times = (a: number, b: number): number => Number((BigInt(a) * BigInt(b)) % BIG_PRIME);

/** By Fermat's little theorem. */
function dividedBy(a: number, b: number): number {
  let result = a;
  for (let power = b, rest = PRIME - 2; rest > 0; power = times(power, power), rest = Math.floor(rest / 2))
    if (rest % 2 === 1) result = times(result, power);
  return result;
}

/** Changes the sums in place. A token is a whole number below 2^48. */
export function addTo(sums: Sums, token: number): void {
  sums[0] = plus(sums[0], token);
  sums[1] = plus(sums[1], sums[0]);
  sums[2] = plus(sums[2], sums[1]);
}

function sumsOf(...parts: Iterable<number>[]): Sums {
  const sums: Sums = [...NO_SUMS];
  for (const part of parts) for (const token of part) addTo(sums, token);
  return sums;
}

/** The one change that turns a list of `count` tokens with these sums into the start of `found`, if there is one. */
export function locate(wanted: Readonly<Sums>, count: number, found: Float64Array): Difference | "same" | undefined {
  const [shorter, same, longer] = [count - 1, count, count + 1].map((length) =>
    length >= 0 && length <= found.length ? found.subarray(0, length) : undefined,
  );
  if (same && isSame(sumsOf(same), wanted)) return "same";
  // An insertion just before the last token would also pass for a change of that token.
  return (
    (longer && findInsertion(wanted, longer)) ??
    (same && findReplacement(wanted, same)) ??
    (shorter && findRemoval(wanted, shorter))
  );
}

function isSame(a: Readonly<Sums>, b: Readonly<Sums>): boolean {
  return a.every((sum, index) => sum === b[index]);
}

/** A token that is `d` from the end, counting itself, adds 1, d and d(d+1)/2 times its value to the sums. */
function findReplacement(wanted: Readonly<Sums>, found: Float64Array): Difference | undefined {
  const [first = 0, second = 0, third = 0] = sumsOf(found).map((sum, index) => minus(sum, wanted[index] ?? 0));
  const positionOf = (fromEnd: number): number => found.length + 1 - fromEnd;
  if (first !== 0) {
    const fromEnd = dividedBy(second, first);
    const fits = fromEnd >= 1 && fromEnd <= found.length && times(third, 2) === times(second, fromEnd + 1);
    return fits ? { kind: "changed", position: positionOf(fromEnd) } : undefined;
  }
  const bothFromEnd = dividedBy(times(third, 2), second) - 1;
  for (let far = Math.min(found.length, bothFromEnd - 1); far > bothFromEnd - far; far--) {
    const near = bothFromEnd - far;
    const [position, swappedWith] = [positionOf(far), positionOf(near)];
    if (times(minus(found[position - 1] ?? 0, found[swappedWith - 1] ?? 0), far - near) === second)
      return { kind: "moved", position, swappedWith };
  }
  return undefined;
}

/** Putting a token in adds to the second sum its value times its distance from the end, and the tokens before it. */
function findRemoval(wanted: Readonly<Sums>, found: Float64Array): Difference | undefined {
  const sums = sumsOf(found);
  const token = minus(wanted[0], sums[0]);
  if (token === 0) return undefined;
  const gain = minus(wanted[1], sums[1]);
  let guess = times(token, found.length + 1);
  for (let index = 0; index <= found.length; index++) {
    if (guess === gain && isSame(sumsOf(found.subarray(0, index), [token], found.subarray(index)), wanted))
      return { kind: "removed", position: index + 1 };
    guess = minus(plus(guess, found[index] ?? 0), token);
  }
  return undefined;
}

/** Of a commit and its copy beside it, the later is the first that is out of place. */
function findInsertion(wanted: Readonly<Sums>, found: Float64Array): Difference | undefined {
  const token = minus(sumsOf(found)[0], wanted[0]);
  const last = found.findLastIndex((one) => plus(one, 0) === token);
  const first = found.findIndex((one) => plus(one, 0) === token);
  const index = [last, first].find(
    (one) => one >= 0 && isSame(sumsOf(found.subarray(0, one), found.subarray(one + 1)), wanted),
  );
  return index === undefined ? undefined : { kind: "inserted", position: index + 1 };
}
