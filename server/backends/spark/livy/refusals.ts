import { STATUS_CODES } from 'node:http';
import { Failure } from '../../../../common/failure';
import type { LivyAddress } from '../../../../common/livyAddress';
import { truncate } from '../../../../common/plainText';
import type { Scope } from '../../../../common/protocol/analysis';
import { dig } from '../../../formats/telemetry/json';
import type { Answer } from '../../../sources/network/send';

export type SignIn = Omit<NonNullable<Scope['spark']>, 'url'>;

export interface Reply extends Pick<Answer, 'status' | 'headers' | 'identity'> {
  text: string;
  /** Undefined if the text is not JSON. */
  json?: unknown;
}

/** An error response, or any other response that is not what Livy should send. */
export class Refusal extends Failure {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

const MAX_QUOTED = 300;
/** Fabric's own status for a capacity that is used up. */
const NO_CAPACITY = 430;

const ADDRESS_FORMS = {
  livy: "Check the path of the address; HDInsight's is /livy.",
  synapse: 'Check the name of the pool in the address.',
  fabric: 'Check the ids of the workspace and the lakehouse in the address.',
};

/** Shortens text to one line without a final full stop. */
export function shorten(text: string): string {
  const line = text.replace(/\s+/g, ' ').trim().replace(/\.$/, '');
  return truncate(line, MAX_QUOTED);
}

/** Extracts the server's message from Livy's JSON, Azure's JSON or a gateway's HTML page. */
function extractMessage({ json, text }: Reply): string {
  const said = [json, dig(json, 'msg'), dig(json, 'message'), dig(json, 'Message'), dig(json, 'error', 'message')];
  const start = text.slice(0, 20_000);
  return (
    said.find((one) => typeof one === 'string') ??
    start.replace(/<(head|style|script)\b[^]*?(<\/\1>|$)|<[^>]*>?/gi, ' ')
  );
}

function signInProblem({ identity }: Reply, { service }: LivyAddress, { login, token, entra }: SignIn): string {
  const variables =
    service === 'livy'
      ? 'set IISLOG_SPARK_USER and IISLOG_SPARK_PASSWORD, or IISLOG_SPARK_TOKEN'
      : 'add --entra or set IISLOG_SPARK_TOKEN';
  const advice = `Run IIS Log: Sign In to Spark. On the command line, ${variables}`;
  if (login) return `refused the user name or password. ${advice}`;
  if (token) return `refused the token, which may have expired. ${advice}`;
  if (entra) return `refused the Microsoft account${identity?.name ? ` ${identity.name}` : ''}`;
  return `needs a sign-in. ${advice}`;
}

/** By default a guest gets a token for their home tenant, and the service may then deny that the workspace exists. */
function tenantAdvice({ identity }: Reply, { tenant }: LivyAddress): string {
  if (!identity) return '';
  if (tenant) return ` Check that the workspace belongs to the tenant ${tenant}.`;
  return " If you are a guest in the workspace's tenant, add ?tenant= and its id or domain to the address.";
}

export function toRefusal(reply: Reply, address: LivyAddress, signIn: SignIn, hide: (text: string) => string): Refusal {
  const { status, headers, identity } = reply;
  const words = shorten(hide(extractMessage(reply)));
  const said = words ? `: ${words}` : '';
  const advice = [401, 403, 404].includes(status) ? tenantAdvice(reply, address) : '';
  const refusal = (what: string): Refusal => new Refusal(`Livy at ${address.server} ${what}.${advice}`, status);
  if (status < 300)
    return new Refusal(`${address.server} returned a web page instead of a Livy response${said}.`, status);
  if (status < 400) {
    const { location = '' } = headers;
    const target = URL.canParse(location, address.base) ? new URL(location, address.base).host : 'another address';
    return refusal(`redirects to ${target}, which is not followed. Check the address and the sign-in`);
  }
  if (status === 401) return refusal(signInProblem(reply, address, signIn));
  if (status === 403) {
    const who = signIn.login?.user ?? identity?.name ?? 'this sign-in';
    return refusal(`does not allow ${who} to do this (403)${said}`);
  }
  if (status === 404)
    return new Refusal(
      `${address.server} has no Livy service at that path (404)${said}. ${ADDRESS_FORMS[address.service]}${advice}`,
      status,
    );
  if (status === 429 || status === NO_CAPACITY) return refusal(`is at its limit (${status})${said}. Try again later`);
  return refusal(`answered ${`${status} ${STATUS_CODES[status] ?? ''}`.trim()}${said}`);
}
