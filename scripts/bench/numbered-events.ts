// Each event carries its number in the digits of its latitude, which both servers pass on as they are.
const DIGITS = 7;

/** What stands before the number in a frame. */
export const MARK = '"lat":47.';
export const MARKED_LENGTH = MARK.length + DIGITS;

/** The last digit keeps JSON from dropping zeros. */
export function positionOf(number: number): { lat: number; lon: number } {
  return { lat: Number(`47.${String(number).padStart(DIGITS, "0")}1`), lon: 9.1007 };
}

export function numberAt(text: string, markAt: number): number {
  let number = 0;
  for (let at = markAt + MARK.length; at < markAt + MARKED_LENGTH; at++)
    number = number * 10 + text.charCodeAt(at) - 48;
  return number;
}

/** The same in every process of a machine. */
export function machineMs(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
