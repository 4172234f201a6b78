import type { FailureKind } from './protocol/filter';

export interface FailureHeading {
  title: string;
  /** Set for the kinds that every healthy site has, which are only counted. It says what they are. */
  folded?: string;
}

/** How the kinds of error are shown, with the most urgent first. */
export const FAILURE_HEADINGS: Record<FailureKind, FailureHeading> = {
  server: { title: 'Server faults' },
  // On a public site, many of these are probes by clients that try too little to count as scanners.
  missing: { title: 'Not found' },
  refused: { title: 'Refused or given up' },
  unasked: {
    title: 'Tried unasked',
    folded: 'icons, robots.txt and similar files, which browsers and crawlers request automatically',
  },
  probe: {
    title: "Scanners' probes",
    folded: 'from clients that try many missing or forbidden resources, or for files that attackers look for',
  },
  handshake: { title: 'Handshakes', folded: '401s that only ask the client to sign in' },
};
