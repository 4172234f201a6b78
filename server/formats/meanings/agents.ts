import { unescape } from 'node:querystring';
import Bowser from 'bowser';
import { createIsbotFromList, list } from 'isbot';

/** Enough for any real agent, and it bounds the time that patterns take on a stranger's text. */
const LONGEST_AGENT = 512;

/** The list of bots also matches any plain "Product/1.0", which phones, mail clients and apps send too. */
const PLAIN_PRODUCTS = ['App', 'App/1', 'App/1.0', 'App/1.0 (x)', 'x'.repeat(50)];
let matchBot: ((text: string) => boolean) | undefined;

/** The pattern takes some milliseconds to make, which most commands need not spend. */
function isListed(text: string): boolean {
  matchBot ??= createIsbotFromList(
    list.filter((pattern) => !PLAIN_PRODUCTS.some((product) => new RegExp(pattern, 'i').test(product))),
  );
  return matchBot(text);
}

/** IIS logs a space as `+`, and other servers as `%20`. */
export const agentText = (logged: string): string => unescape(logged.slice(0, LONGEST_AGENT).replaceAll('+', ' '));

export const isBot = (logged: string): boolean => isListed(agentText(logged));

/** "Googlebot", or "Chrome 122 on Android 10". Undefined for what is neither a bot nor a browser. */
export function describeAgent(logged: string): { name: string; device?: string } | undefined {
  const text = agentText(logged);
  if (isListed(text)) return { name: botName(text) };
  const { browser, os, platform } = Bowser.parse(text || '-');
  const program = [browser.name, browser.version?.split('.')[0]].filter(Boolean).join(' ');
  const system = [os.name, os.name === 'Windows' ? (os.versionName ?? os.version) : os.version].filter(Boolean);
  // Windows 11 calls itself Windows 10.
  const on = system.length > 0 ? ` on ${system.join(' ').replace(/^Windows 10$/, 'Windows 10 or 11')}` : '';
  return program.trim() ? { name: program + on, device: platform.type } : undefined;
}

export interface AgentNames {
  browser?: string;
  os?: string;
}

/** Returns names without versions, for grouping. A bot's operating system is only pretended. */
export function namesOfAgent(logged: string): AgentNames {
  const text = agentText(logged);
  if (isListed(text)) return { browser: botName(text) };
  const parser = Bowser.getParser(text || '-', true);
  return { browser: parser.getBrowser().name, os: parser.getOS().name };
}

/** Versions, build numbers and ids, which make agents of one program differ. */
const VARYING_PART = /\b[\da-f][\da-f-]{7,}\b|\d(?:[\d._]*\d){2}/gi;
const MAX_REMEMBERED_AGENTS = 20_000;

/** Like `namesOfAgent`, but agents that differ only in versions and ids are parsed once. */
export function newAgentNamer(): (logged: string) => AgentNames {
  const known = new Map<string, AgentNames>();
  return (logged) => {
    const shape = logged.slice(0, LONGEST_AGENT).replace(VARYING_PART, '0');
    let names = known.get(shape);
    if (names) return names;
    names = namesOfAgent(logged);
    if (known.size === MAX_REMEMBERED_AGENTS) known.clear();
    // A name that has such a part itself belongs to this agent alone.
    if ((names.browser ?? '').search(VARYING_PART) < 0) known.set(shape, names);
    return names;
  };
}

const BROWSER_PRODUCT =
  /^(mozilla|compatible|msie|windows|linux|x11|macintosh|iphone|android|applewebkit|khtml|like|chrome|safari|mobile|version|gecko|firefox|u$)/i;

/** Bots put their name among the parts of a browser's agent, and add their owner's URL. */
function botName(text: string): string {
  const products = text
    .replace(/(https?:|www\.)[^\s;)]+|\S+@\S+/gi, '')
    .split(/[;(),]|\/v?[\d.]+\S*?(?=[\s;),]|$)/)
    .map((part) => part.trim())
    .filter((part) => /^\p{L}/u.test(part));
  return products.find(isListed) ?? products.find((part) => !BROWSER_PRODUCT.test(part)) ?? text;
}
