/** The names of the `*.suite.ts` files beside this one, filled in when it is bundled. */
declare const HOST_SUITES: string[];

/** What a suite exports as `tests`: each test by its name. A test fails by throwing. */
export type Tests = Record<string, () => Promise<void>>;

/** Called by VS Code, inside the extension host, with samples/ as the workspace. */
export async function run(): Promise<void> {
  const failures: string[] = [];
  let passed = 0;
  for (const suite of HOST_SUITES) {
    const { tests } = (await import(`./${suite}.suite.ts`)) as { tests: Tests };
    for (const [name, test] of Object.entries(tests)) {
      try {
        await test();
        passed++;
        console.log(`passed: ${suite}: ${name}`);
      } catch (error) {
        failures.push(`FAILED: ${suite}: ${name}\n${error instanceof Error ? error.stack : error}`);
      }
    }
  }
  console.log(`Host suites: ${passed} passed, ${failures.length} failed`);
  if (failures.length > 0) throw new Error(failures.join('\n\n'));
}
