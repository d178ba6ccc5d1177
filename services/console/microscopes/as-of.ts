import { useAddress } from "../data/address.js";

/** The event at which a session is shown, if it is not shown as it is now. The past has nothing to follow. */
export function useAsOf(...topics: string[]): { as_of?: string; following: { topics?: string[] } } {
  const { as_of } = useAddress().query;
  return { as_of, following: as_of ? {} : { topics } };
}
