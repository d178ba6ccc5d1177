import { Refusal } from "#domain/decision.js";

/** Not DO or CALL, which could catch the error that ends a query at its time limit, and go on. */
const READING = ["select", "with", "values", "table", "explain", "show"];

/** The word that a statement begins with, in lower case, after any comments and opening brackets. */
export function firstWordOf(statement: string): string {
  const token = /[\s(;]+|--[^\n\r]*|\/\*/y;
  const commentMark = /\/\*|\*\//g;
  let at = 0;
  for (let match = token.exec(statement); match; match = token.exec(statement)) {
    at = token.lastIndex;
    // Postgres lets these comments nest.
    for (let depth = match[0] === "/*" ? 1 : 0; depth > 0; ) {
      commentMark.lastIndex = at;
      const mark = commentMark.exec(statement);
      if (!mark) return "";
      depth += mark[0] === "/*" ? 1 : -1;
      at = commentMark.lastIndex;
    }
    token.lastIndex = at;
  }
  return /^[\p{L}\d_$]*/u.exec(statement.slice(at))?.[0].toLowerCase() ?? "";
}

export function requireReading(statement: string): void {
  const word = firstWordOf(statement);
  if (READING.includes(word)) return;
  const begins = word ? `, not ${word.slice(0, 40).toUpperCase()}` : "";
  throw new Refusal(
    "invalid",
    `The query is read-only, and must begin with one of ${READING.join(", ").toUpperCase()}${begins}.`,
  );
}
