import { isIP } from 'node:net';
import { LRUCache } from 'lru-cache';
import { linesAsUtf8 } from '../formats/encoding';
import type { FoundLine } from '../formats/format';
import { maskEntry } from '../output/masking/entry';
import { type FurtherMask, JsonMasker } from '../output/masking/json';
import { maskReply } from '../output/masking/reply';
import { Pseudonyms } from '../output/masking/pseudonyms';
import type { ReportContext } from '../reports/context';

/** Hides secrets, addresses and user names in what is to leave the organisation. */
export class Masker {
  private readonly pseudonyms = new Pseudonyms();
  /** Most values recur, and searching one for names is slow. */
  private readonly recent = new LRUCache<string, string>({ max: 10_000 });

  /** Numbers the clients and users of all the logs, so that every file made from them has the same pseudonyms. */
  static async create(context: ReportContext): Promise<Masker> {
    const masker = new Masker();
    const { pseudonyms } = masker;
    for (const column of ['s_ip', 'c_ip', 'forwarded_for', 'cs_username', 'user_id']) {
      const sql = `SELECT ${column} AS logged, min(timestamp) AS first_seen FROM requests WHERE ${column} IS NOT NULL GROUP BY 1 ORDER BY 2 NULLS LAST, 1`;
      for await (const { rows } of context.run(sql)) {
        for (const [value] of rows as string[][]) {
          if (column.includes('user')) pseudonyms.learnName(value);
          // An access log may give a client by its host name.
          else if (pseudonyms.replaceAddresses(value) === value && !isIP(value) && value.includes('.'))
            pseudonyms.learnName(value, 'host');
        }
      }
    }
    return masker;
  }

  /** The text of an entry. Its values are masked in place, so that it can still be parsed. */
  maskLine({ bytes, entryBytes = bytes, parser }: FoundLine, codePage?: string): Buffer {
    const text = linesAsUtf8(entryBytes, codePage).toString('utf8');
    const replaceNames: FurtherMask = (value, name) => {
      const key = `${name}\n${value}`;
      if (!this.recent.has(key)) this.recent.set(key, this.pseudonyms.replaceNames(value, name));
      return this.recent.get(key) as string;
    };
    const masked = parser ? maskEntry(text, parser, replaceNames) : new JsonMasker(replaceNames).mask(text);
    return Buffer.from(this.pseudonyms.replaceAddresses(masked));
  }

  /** Masks the text under these keys, at any depth of a result. */
  maskResult<Result>(result: Result, keys: string[]): Result {
    const { pseudonyms } = this;
    const mask = (value: unknown, key: string): unknown => {
      if (typeof value === 'string')
        return keys.includes(key) ? pseudonyms.replaceAddresses(pseudonyms.replaceNames(value)) : value;
      if (Array.isArray(value)) return value.map((item) => mask(item, key));
      if (typeof value !== 'object' || value === null) return value;
      return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, mask(inner, name)]));
    };
    return mask(maskReply(result), '') as Result;
  }
}
