import { expect, onTestFinished, test } from 'vitest';
import { startLanguageServer } from './client';
import { hoverAtCaret, lines, plain } from './logText';

test("a hover shows a time in the setting's zone first, and in UTC if the setting names no zone", async () => {
  const client = await startLanguageServer({ settings: { timeZone: 'Europe/Berlin' }, env: { TZ: 'UTC' } });
  onTestFinished(() => client.stop());
  const hover = async () =>
    plain(await hoverAtCaret(client, lines('#Fields: date time c-ip', '2024-07-01 2‸0:00:00 ::1')));
  expect(await hover()).toMatch(/22:00:00 in Europe\/Berlin \(UTC\+02:00\)\s+2024-07-01 20:00:00 UTC/);
  await client.configure({ timeZone: 'Mars' });
  expect(await hover()).toMatch(/20:00:00 UTC\s+Your local time is the same/);
});
