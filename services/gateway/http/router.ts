import type { Result, Router } from "hono/router";
import { TrieRouter } from "hono/router/trie-router";
import { LRUCache } from "lru-cache";

const KEPT = { max: 4000, maxSize: 2 ** 20 };

/**
 * Hono's quick router cannot take a word and a parameter in the same place, as in `/a/new` beside `/a/:id`. Its other one
 * takes a twentieth of a command's time, and clients ask for the same paths again and again, so its answers are kept.
 */
export function rememberingRouter<Handler>(): Router<Handler> {
  const trie = new TrieRouter<Handler>();
  const results = new LRUCache<string, Result<Handler>>({ ...KEPT, sizeCalculation: (_, key) => key.length });
  return {
    name: trie.name,
    add(method, path, handler) {
      results.clear();
      trie.add(method, path, handler);
    },
    match(method, path) {
      const key = `${method} ${path}`;
      let result = results.get(key);
      if (!result) {
        result = trie.match(method, path);
        results.set(key, result);
      }
      return result;
    },
  };
}
