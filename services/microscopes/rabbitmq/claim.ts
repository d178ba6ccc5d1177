import { CLASSIC, fails, type Link } from "./link.js";

/** Somebody else consumes from the queue. Two consumers would take a session's messages out of order. */
export class QueueTaken extends Error {
  constructor(queue: string) {
    super(`The queue ${queue} has another consumer.`);
  }
}

/**
 * Makes this connection the one bridge of the queue, until it ends. A quorum queue ignores a consumer's wish to be
 * exclusive, so the lock is an empty queue that belongs to the connection.
 */
export async function claimQueue(link: Link, queue: string): Promise<void> {
  // The name lies among those for which the user has its permissions.
  const lock = { queue: `${queue}.waiting.lock`, exclusive: true, arguments: CLASSIC };
  const locking = link.aside((channel) => channel.queueDeclare(lock));
  if ((await fails("RESOURCE_LOCKED", locking)) || (await countConsumers(link, queue)) > 0) throw new QueueTaken(queue);
}

/** Its answer also shows that the broker has had every acknowledgement before it. */
export async function countConsumers({ channel }: Link, queue: string): Promise<number> {
  return (await channel.queueDeclare({ queue, passive: true })).consumerCount;
}
