import type { Database } from "#infra/postgres/database.js";
import { historyOfCollection } from "#projections/microscopes/console/histories.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { findSession } from "#projections/microscopes/sessions.js";
import { missingAsOf } from "../../projector/routes/as-of.js";
import { noSuchSession } from "../commands/sessions.js";
import type { MicroscopeServices } from "../services.js";

/** Runs a query on a session and its grids, as they are or, with `asOf`, as they were. */
export async function readSession<Answer>(
  { read }: Pick<MicroscopeServices, "read">,
  sessionId: string,
  asOf: string | undefined,
  query: (database: Database, session: SessionView) => Promise<Answer>,
): Promise<Answer> {
  const history = asOf === undefined ? {} : await read((database) => historyOfCollection(database, sessionId));
  return read(
    async (database) => {
      const session = await findSession(database, sessionId);
      if (!session) throw missingAsOf(asOf, `session ${sessionId}`) ?? noSuchSession(sessionId);
      return query(database, session);
    },
    { asOf, ...history },
  );
}
