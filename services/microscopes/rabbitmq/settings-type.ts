export interface RabbitSettings {
  url: string;
  /** Where results arrive. */
  queue: string;
  /** A direct exchange that feeds the queue, besides the default exchange. */
  exchange?: string;
  routingKey: string;
  deadLetterQueue: string;
  /** A topic exchange, for what happens to instructions. */
  eventsExchange: string;
  /** Is bound to every event. */
  eventsQueue?: string;
  prefetch: number;
  /** Event types to drop, besides SmartEM's bookkeeping. */
  ignoredTypes: readonly string[];
}
