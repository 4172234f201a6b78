import { parseMoment, plainTime } from '../../common/time';

export function timeSql(moment: string | number): string {
  return `TIMESTAMP '${plainTime(typeof moment === 'string' ? parseMoment(moment) : moment)}'`;
}

export function periodSql(from: string | number, to: string | number): string {
  return `(timestamp >= ${timeSql(from)} AND timestamp < ${timeSql(to)})`;
}
