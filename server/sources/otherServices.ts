import { IIS_FTP, IIS_SMTP } from '../formats/producers';

/** IIS logs FTP and SMTP commands in the same form as web requests, and in folders beside those of its sites. */

const SERVICES = [
  { name: 'FTP', producer: IIS_FTP.name, folder: /[\\/](MS)?FTPSVC\d+[\\/][^\\/]*$/i },
  { name: 'SMTP', producer: IIS_SMTP.name, folder: /[\\/]SMTPSVC\d+[\\/][^\\/]*$/i },
];

export interface ServiceLog {
  file: string;
  /** The names of the producers of its rows in `requests`. */
  producers: string[];
}

function findService({ file, producers }: ServiceLog): string | undefined {
  const wroteAll = (producer: string): boolean => producers.length > 0 && producers.every((one) => one === producer);
  return SERVICES.find(({ producer, folder }) => folder.test(file) || wroteAll(producer))?.name;
}

/** Finds the FTP and SMTP logs that lie beside web logs, and gives for each file the reason to leave it out. */
export function findOtherServices(logs: ServiceLog[]): { reasons: Map<string, string>; warnings: string[] } {
  const hasWebLogs = logs.some((log) => log.producers.length > 0 && !findService(log));
  const reasons = new Map<string, string>();
  const warnings: string[] = [];
  for (const log of hasWebLogs ? logs : []) {
    const service = findService(log);
    const mixedIn = SERVICES.find(({ producer }) => log.producers.includes(producer))?.name;
    if (service)
      reasons.set(log.file, `it is an ${service} log, whose lines are not web requests; name it alone to report on it`);
    else if (mixedIn)
      warnings.push(
        `${log.file} has ${mixedIn} commands among its web requests, and they are counted too. Filter by producer to leave them out.`,
      );
  }
  return { reasons, warnings };
}
