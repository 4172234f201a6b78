/** Logs of requests that are recognised but not read, each with the form of its lines. */
const UNSUPPORTED: Record<string, RegExp> = {
  'an access log of Amazon S3': /^\S+ \S+ \[[^\]]+\] \S+ \S+ \S+ [A-Z][A-Z\d]+\.[A-Z_]+\.[\w.]+ \S+ ["-]/,
  'an access log of an AWS load balancer': /^((https?|h2|grpcs|wss?) )?\d{4}-\S+Z \S+ \S+:\d+ \S+( -?[\d.]+){3} /,
  'a log of HAProxy': /\S:\d+ \[[^\]]+\] \S+ \S+\/\S+ (-?\d+\/){4}\+?\d+ /,
  "a log in Squid's native format": /^\d{9,10}\.\d{3} +\d+ \S+ [A-Z_]+\/\d{3} /,
  "a log in Envoy's default format": /^\[\d{4}-[^\]]+\] "[A-Z]+ [^"]+" \d+ [A-Z,-]+ /,
  'a log of Azure Storage Analytics': /^[12]\.0;\d{4}-[^;]+Z;[A-Z]\w+;\w+;/,
  'a log of Zeek': /^#separator \\x09/,
};
const SAMPLE_LINES = 5;
const SAMPLE_CHARACTERS = 2048;

/** Names the kind of log that a file is, if it is one of those that are not read. */
export function nameUnsupportedLog(head: Buffer): string | undefined {
  const lines = head.toString('utf8', 0, SAMPLE_LINES * SAMPLE_CHARACTERS).split('\n', SAMPLE_LINES);
  const starts = lines.map((line) => line.trim().slice(0, SAMPLE_CHARACTERS));
  return Object.keys(UNSUPPORTED).find((name) => starts.some((line) => UNSUPPORTED[name].test(line)));
}
