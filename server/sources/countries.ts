import { readFileSync } from 'node:fs';
import { Reader, type Response } from 'mmdb-lib';
import { Failure, describeError } from '../../common/failure';
import { isPrivate, isReserved, plainAddress } from '../formats/meanings/addresses';

/** The table that maps addresses to countries, which the build puts beside the programs. */
export class Countries {
  private readonly reader: Reader<Response & { country_code: string }>;
  private readonly regions = new Intl.DisplayNames('en', { type: 'region' });
  private readonly names = new Map<string, string | undefined>();

  constructor(table: URL) {
    try {
      this.reader = new Reader(readFileSync(table), { cache: new Map() });
    } catch (error) {
      throw new Failure(`The table of countries cannot be read: ${describeError(error)}. Install IIS Log again.`);
    }
  }

  /** Such as "June 2026". */
  get date(): string {
    return this.reader.metadata.buildEpoch.toLocaleDateString('en', {
      month: 'long',
      year: 'numeric',
      timeZone: 'UTC',
    });
  }

  /** Returns the country's name in English, as telemetry does. */
  of(logged: string): string | undefined {
    const address = plainAddress(logged);
    if (!address) return undefined;
    if (isPrivate(address)) return 'Private network';
    if (isReserved(address)) return 'Reserved address';
    const code = this.reader.get(address)?.country_code;
    if (code && !this.names.has(code)) this.names.set(code, this.regions.of(code));
    return code && this.names.get(code);
  }
}

let opened: WeakRef<Countries> | undefined;

/** A report needs the table several times, but a server that runs for days need not keep it. */
export function openCountries(table: URL): Countries {
  const countries = opened?.deref() ?? new Countries(table);
  opened = new WeakRef(countries);
  return countries;
}
