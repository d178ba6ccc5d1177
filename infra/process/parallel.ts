/** Works through the items in order, a few at once. After a failure it begins no more, and rejects once the rest have ended. */
export async function inParallel<Item>(
  items: Iterable<Item>,
  atOnce: number,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const iterator = items[Symbol.iterator]();
  const errors: unknown[] = [];
  const lane = async (): Promise<void> => {
    for (let next = iterator.next(); !next.done && errors.length === 0; next = iterator.next()) {
      await work(next.value).catch((error: unknown) => errors.push(error));
    }
  };
  await Promise.all(Array.from({ length: atOnce }, lane));
  if (errors.length > 0) throw errors[0];
}

/**
 * Gives the work's results in the items' order, with up to `atOnce` in hand. A failure, of the work or of the items, comes
 * in its turn too. Work whose result is no longer wanted runs to its end unheard.
 */
export async function* workAhead<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  atOnce: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  async function* begun(): AsyncGenerator<{ result: Promise<Result> }> {
    try {
      for await (const item of items) yield { result: markHandled(work(item)) };
    } catch (error) {
      yield { result: markHandled(Promise.reject(error)) };
    }
  }
  const inHand: Promise<Result>[] = [];
  for await (const { result } of begun())
    if (inHand.push(result) >= atOnce) yield await (inHand.shift() as Promise<Result>);
  for (const result of inHand) yield await result;
}

/** Keeps work that may never be awaited from being an unhandled rejection. */
export function markHandled<Result>(work: Promise<Result>): Promise<Result> {
  work.catch(() => {});
  return work;
}
