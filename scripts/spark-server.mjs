import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { findProgram, isWindows, run } from './programs.mjs';
import { installFromPyPi } from './python.mjs';

const VERSION = '4.3.0';

/** Returns Spark's home folder, which takes about 500 MB. Only its jars are ever run. */
export const installSpark = () => installFromPyPi('pyspark', VERSION);

export function javaProgram(name) {
  const program = process.env.JAVA_HOME ? path.join(process.env.JAVA_HOME, 'bin', name) : findProgram(name);
  if (!program) throw new Error('Spark needs Java 17 or newer on the PATH or in JAVA_HOME.');
  return program;
}

/**
 * Starts one of Spark's programs on loopback and waits for a line of its log to match `ready`.
 * Spark's launcher works out the Java command, so that the process is Java itself and no shell is needed.
 */
export async function startSparkProgram(args, ready) {
  const home = installSpark();
  const cwd = mkdtempSync(path.join(tmpdir(), 'iislog-spark-'));
  const env = {
    ...process.env,
    SPARK_HOME: home,
    SPARK_SCALA_VERSION: '2.13',
    SPARK_LOCAL_IP: '127.0.0.1',
    SPARK_LOCAL_HOSTNAME: '127.0.0.1',
    SPARK_LOCAL_DIRS: cwd,
    SPARK_WORKER_DIR: cwd,
  };
  const launcher = ['-cp', path.join(home, 'jars', '*'), 'org.apache.spark.launcher.Main', ...args];
  const command = run(javaProgram('java'), launcher, { env, stdio: 'pipe' });
  // For Windows the launcher prints a batch line; elsewhere, words that each end in a NUL.
  const [program, ...words] = command
    .slice(command.indexOf('\0\n') + 2)
    .split('\0')
    .slice(0, -1);
  const child = isWindows ? spawn(command.trim(), { cwd, env, shell: true }) : spawn(program, words, { cwd, env });
  const exited = once(child, 'exit');
  const kill = () => (isWindows ? spawnSync('taskkill', ['/T', '/F', '/PID', `${child.pid}`]) : child.kill('SIGKILL'));
  process.once('exit', kill);
  async function stop() {
    process.off('exit', kill);
    kill();
    await exited;
    rmSync(cwd, { recursive: true, force: true, maxRetries: 5 });
  }

  let log = '';
  const started = new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        log = (log + chunk).slice(-20_000);
        const match = ready?.exec(log);
        if (!match) return;
        ready = undefined;
        resolve(match);
      });
    }
  });
  const match = await Promise.race([started, exited.then(() => undefined)]);
  if (match) return { match, stop, pid: child.pid };
  await stop();
  throw new Error(`Spark did not start:\n${log}`);
}

/**
 * Starts a Spark Connect server on loopback. With port 0 it takes a free one.
 *
 * @param {{ port?: number, master?: string, settings?: Record<string, string | number | boolean> }} options
 */
export async function startSpark({ port = 0, master = 'local[*]', settings = {} } = {}) {
  const all = {
    'spark.connect.grpc.binding.address': '127.0.0.1',
    'spark.connect.grpc.binding.port': port,
    'spark.driver.memory': '2g',
    'spark.ui.enabled': false,
    // The default of 200 suits a cluster.
    'spark.sql.shuffle.partitions': 4,
    ...settings,
  };
  const server = ['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', '--master', master];
  const options = Object.entries(all).flatMap(([name, value]) => ['--conf', `${name}=${value}`]);
  const args = ['org.apache.spark.deploy.SparkSubmit', ...server, ...options];
  const { match, stop } = await startSparkProgram(args, /Spark Connect server started at: \S*:(\d+)\s/);
  return { url: `sc://127.0.0.1:${match[1]}`, port: Number(match[1]), stop };
}
