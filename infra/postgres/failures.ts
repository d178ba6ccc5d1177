import pg from "pg";
import { messageOf } from "../process/errors.js";

/** No connection could be had, or the one in use was lost. The driver's errors have no type that says so. */
export class ConnectionFailure extends Error {
  /** Set if waiting will not help. It names no user, host or database, so that /health may give it. */
  readonly problem?: string;

  constructor(cause: unknown, problem?: string) {
    super(messageOf(cause), { cause });
    this.problem = problem;
  }
}

/** Postgres answers, but Fieldcast cannot work with it as it is set up. */
export class UnfitDatabase extends ConnectionFailure {
  constructor(problem: string, remedy: string) {
    super(`${problem} ${remedy}`, problem);
  }
}

/** The SQLSTATE. Empty for an error that Postgres did not send. */
export function codeOf(error: unknown): string {
  const sent = error instanceof ConnectionFailure ? error.cause : error;
  return (sent instanceof pg.DatabaseError && sent.code) || "";
}

/** Whether Postgres refused the data itself (classes 22, 23 and 54), so that trying again cannot help. */
export function isBadData(error: unknown): boolean {
  return /^(22|23|54)/.test(codeOf(error));
}

/** Whether another transaction was in the way. */
export function isContention(error: unknown): boolean {
  return /^(40|55P03)/.test(codeOf(error));
}

/** Whether the database is away, starting, read-only or without its tables yet, as opposed to having refused a query. */
export function isOutage(error: unknown): boolean {
  return error instanceof ConnectionFailure || /^(08|25006|25P0[34]|28|3D|3F|53|57|58|42P01)/.test(codeOf(error));
}
