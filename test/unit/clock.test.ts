import { describe, expect, it } from 'vitest';
import { Clock, UTC, isRelativeTime } from '../../common/clock';

const berlin = new Clock('Europe/Berlin');

describe('a clock', () => {
  it.each([
    [undefined, 'UTC', '2024-07-01T12:00:00Z'],
    ['utc', 'UTC', '2024-07-01T12:00:00Z'],
    ['Europe/Berlin', 'Europe/Berlin', '2024-07-01T14:00:00+02:00'],
    ['Asia/Kolkata', 'Asia/Kolkata', '2024-07-01T17:30:00+05:30'],
    ['America/St_Johns', 'America/St_Johns', '2024-07-01T09:30:00-02:30'],
    ['UTC-5', 'UTC-05:00', '2024-07-01T07:00:00-05:00'],
    ['+0545', 'UTC+05:45', '2024-07-01T17:45:00+05:45'],
  ])('in %s is labelled %s', (name, label, shown) => {
    const clock = new Clock(name);
    expect([clock.zone, clock.iso('2024-07-01T12:00:00Z')]).toEqual([label, shown]);
    expect(new Clock(clock.zone).parse(clock.full('2024-07-01T12:00:00Z'))).toBe('2024-07-01T12:00:00.000Z');
  });

  it.each([
    ['2024-03-01', '2024-02-29T23:00:00.000Z'],
    ['2024-07-01 14:10', '2024-07-01T12:10:00.000Z'],
    ['2024-07-01T14:10Z', '2024-07-01T14:10:00.000Z'],
    ['2024-07-01T14:10:00-04:00', '2024-07-01T18:10:00.000Z'],
    ['2024-03-31T02:30', '2024-03-31T01:30:00.000Z'],
    ['2024-03-31T03:00', '2024-03-31T01:00:00.000Z'],
    ['2024-10-27T02:30', '2024-10-27T00:30:00.000Z'],
    ['2024-10-27T03:00', '2024-10-27T02:00:00.000Z'],
  ])('reads %s in Berlin as %s', (typed, moment) => expect(berlin.parse(typed)).toBe(moment));

  it.each([
    ['now', '2024-03-08T12:00:00.000Z'],
    ['30m', '2024-03-08T11:30:00.000Z'],
    ['-24h', '2024-03-07T12:00:00.000Z'],
    ['now-1.5h', '2024-03-08T10:30:00.000Z'],
    ['7d ago', '2024-03-01T12:00:00.000Z'],
  ])('counts %s back from now', (typed, moment) => {
    expect(isRelativeTime(typed)).toBe(true);
    expect(berlin.parse(typed, Date.parse('2024-03-08T12:00Z'))).toBe(moment);
  });

  it('gives both offsets of a period in which the clocks change', () => {
    expect(UTC.labelledPeriod('2024-10-27T00:30Z', '2024-10-27T01:10Z')).toBe('2024-10-27 00:30 to 01:10 UTC');
    expect(berlin.labelledPeriod('2024-10-27T00:30Z', '2024-10-27T01:10Z')).toBe(
      '2024-10-27 02:30 UTC+02:00 to 02:10 UTC+01:00',
    );
  });

  it('names what it cannot read', () => {
    expect(() => new Clock('Europe/Atlantis')).toThrow('"Europe/Atlantis" is not a time zone');
    expect(() => berlin.parse('2024-02-30')).toThrow('"2024-02-30" is not a time');
    expect(() => berlin.parse('24')).toThrow('"24" is not a time');
  });
});
