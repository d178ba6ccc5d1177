// The delivery rules said a second time, as simply as possible. It shares no code with domain/ and has no events or
// deadlines: it keeps every instruction for ever, and counts whole seconds.

export interface ModelPolicy {
  at_most_once: boolean;
  ack_timeout_seconds: number;
  max_attempts: number;
  outcome_timeout_seconds: number;
  idle_timeout_seconds: number;
  max_open_instructions: number;
}

export interface ModelInstruction {
  id: string;
  priority: string;
  /** As a user sees it, with the server's reason after a failure that the server declared. */
  status: string;
  finished: boolean;
  secondsToLive: number;
  secondsWaited: number;
  sends: number;
  timeouts: number;
  heard: string[];
}

export interface ModelConnection {
  id: string;
  isFieldcastAgent: boolean;
  /** The id of the last instruction that the agent has, or "" for a cursor from before any. */
  cursor?: string;
}

export type Answer = "ok" | "conflict" | "busy" | "not_found";

export class DeliveryModel {
  status = "active";
  connection?: ModelConnection;
  readonly instructions: ModelInstruction[] = [];
  /** Every frame so far. */
  readonly sent: string[] = [];
  /** Every acknowledgement that was new when it came. */
  readonly recorded: string[] = [];
  #policy: ModelPolicy;
  #isFieldcastAgent = false;
  #secondsIdle = 0;

  constructor(policy: ModelPolicy) {
    this.#policy = policy;
  }

  get inFlight(): ModelInstruction | undefined {
    return this.instructions.find((one) => one.sends > 0 && !one.finished);
  }

  get #waiting(): ModelInstruction[] {
    return this.instructions.filter((one) => one.sends === 0 && !one.finished);
  }

  enqueue(id: string, priority: string, secondsToLive: number, isHeld: boolean): Answer {
    if (this.status === "closed") return "conflict";
    if (this.instructions.filter((one) => !one.finished).length >= this.#policy.max_open_instructions) return "busy";
    const status = isHeld ? "awaiting_approval" : "queued";
    const counts = { secondsWaited: 0, sends: 0, timeouts: 0 };
    this.instructions.push({ id, priority, status, finished: false, secondsToLive, heard: [], ...counts });
    return this.#changed();
  }

  cancel(id: string): Answer {
    const instruction = this.#waiting.find((one) => one.id === id);
    if (!instruction) return "conflict";
    finish(instruction, "cancelled");
    return this.#changed();
  }

  review(id: string, isApproved: boolean): Answer {
    const instruction = this.instructions.find((one) => one.id === id);
    if (instruction?.status !== "awaiting_approval") return "conflict";
    if (isApproved) instruction.status = "queued";
    else finish(instruction, "cancelled");
    return this.#changed();
  }

  become(status: "active" | "paused" | "closed"): Answer {
    if (this.status === status) return "ok";
    if (this.status === "closed") return "conflict";
    this.status = status;
    if (status === "closed") {
      for (const instruction of this.#waiting) finish(instruction, "cancelled");
      this.connection = undefined;
    }
    return this.#changed();
  }

  connect(connection: ModelConnection): Answer {
    if (this.status === "closed") return "conflict";
    this.connection = connection;
    this.#isFieldcastAgent = connection.isFieldcastAgent;
    const instruction = this.inFlight;
    if (instruction?.status === "delivered") {
      const mayRunItTwice = connection.cursor === undefined && !connection.isFieldcastAgent;
      if (connection.cursor === instruction.id) instruction.secondsWaited = 0;
      else if (mayRunItTwice && this.#policy.at_most_once) finish(instruction, "failed: delivery_unknown");
      else if (instruction.secondsToLive <= 0) finish(instruction, "expired");
      else this.#send(instruction);
    }
    return this.#changed();
  }

  disconnect(id: string): Answer {
    if (this.connection?.id !== id) return "ok";
    this.connection = undefined;
    return this.#changed();
  }

  acknowledge(id: string, status: string, isFieldcastAgent: boolean): Answer {
    const instruction = this.instructions.find((one) => one.id === id);
    if (!instruction) return "not_found";
    if (instruction.sends === 0) return "conflict";
    const hasOutcome = instruction.heard.some((one) => one !== "received");
    if (instruction.heard.includes(status) || (hasOutcome && status === "received")) return "ok";
    instruction.heard.push(status);
    this.recorded.push(`${id} ${status}`);
    if (status !== "received" && !hasOutcome) finish(instruction, status);
    if (status === "received" && !instruction.finished) {
      instruction.status = "received";
      instruction.secondsWaited = 0;
      instruction.finished = !isFieldcastAgent && !this.#isFieldcastAgent;
    }
    return this.#changed();
  }

  /** A second goes by. Nothing comes of it until `lookAtClock`. */
  tick(): void {
    this.#secondsIdle += 1;
    for (const instruction of this.instructions) {
      instruction.secondsToLive -= 1;
      instruction.secondsWaited += 1;
    }
  }

  lookAtClock(): void {
    for (const instruction of this.#waiting) if (instruction.secondsToLive <= 0) finish(instruction, "expired");
    const instruction = this.inFlight;
    if (instruction?.status === "delivered") this.#awaitAcknowledgement(instruction);
    else if (instruction && instruction.secondsWaited >= this.#policy.outcome_timeout_seconds) {
      finish(instruction, "failed: no_outcome");
    }
    if (!this.connection && this.#secondsIdle >= this.#policy.idle_timeout_seconds) this.become("closed");
    this.#sendNext();
  }

  #awaitAcknowledgement(instruction: ModelInstruction): void {
    // Nobody can connect to a closed session, so its last instruction would otherwise wait for ever.
    if (!this.connection && this.status !== "closed") return;
    if (instruction.secondsWaited < this.#policy.ack_timeout_seconds << instruction.timeouts) return;
    instruction.timeouts += 1;
    instruction.secondsWaited = 0;
    if (instruction.timeouts === this.#policy.max_attempts) finish(instruction, "failed: no_acknowledgement");
    else if (this.connection?.isFieldcastAgent && instruction.secondsToLive > 0) this.#send(instruction);
  }

  #changed(): Answer {
    this.#secondsIdle = 0;
    this.#sendNext();
    return "ok";
  }

  #sendNext(): void {
    const line = ["high", "normal", "low"].flatMap((priority) =>
      this.instructions.filter((one) => one.status === "queued" && one.priority === priority),
    );
    for (const instruction of line) {
      if (this.status !== "active" || !this.connection || this.inFlight) return;
      if (instruction.secondsToLive <= 0) finish(instruction, "expired");
      else this.#send(instruction);
    }
  }

  #send(instruction: ModelInstruction): void {
    instruction.status = "delivered";
    instruction.sends += 1;
    instruction.secondsWaited = 0;
    this.sent.push(`${instruction.id} attempt ${instruction.sends} on ${this.connection?.id}`);
  }
}

function finish(instruction: ModelInstruction, status: string): void {
  instruction.status = status;
  instruction.finished = true;
}
