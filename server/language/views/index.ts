import { Failure } from '../../../common/failure';
import type { Scope } from '../../../common/protocol/analysis';
import type { Work } from '../../../common/protocol/catalog';
import { type EditorParams, type EditorResult, type LogAddress, isRemoteName } from '../../../common/protocol/editor';
import { locateOnDisk } from '../../sources/logLines';
import type { DocumentSettings, ViewOrigin } from '../document/logDocument';
import type { ServerContext } from '../serverContext';
import { AnalysedLog } from './analysedLog';
import { DiskLog } from './diskLog';
import { readExcerpt } from './excerpt';
import { logsIn } from './logsInFile';
import { readPage } from './page';
import type { PagedLog } from './pagedLog';
import { SeekIndexes } from './seekIndex';

const isOnDisk = ({ file, scope }: LogAddress): boolean => !scope?.spark && !isRemoteName(file);

/** Serves the read-only views: a page of one log, and an excerpt of several. */
export class LogViews {
  private readonly indexes = new SeekIndexes();

  constructor(
    private readonly context: ServerContext,
    private readonly settings: () => DocumentSettings,
    private readonly announce: (uri: string, origin: ViewOrigin) => void,
  ) {}

  logsIn({ path }: EditorParams<'logsIn'>, work: Work): Promise<EditorResult<'logsIn'>> {
    return logsIn(path, this.settings().read, work);
  }

  async page({ uri, line, ...address }: EditorParams<'page'>, work: Work): Promise<EditorResult<'page'>> {
    if (!Number.isSafeInteger(line) || line < 1) throw new Failure(`Lines count from 1; there is no line ${line}.`);
    const { page, origin } = await this.withLog(address, work, (log) => readPage(log, line, this.settings().read));
    if (isOnDisk(address)) origin.path = locateOnDisk(address.file).path;
    if (uri) this.announce(uri, origin);
    return page;
  }

  find({ line, search, ...address }: EditorParams<'findInLog'>, work: Work): Promise<EditorResult<'findInLog'>> {
    return this.withLog(address, work, async (log) => {
      if (!(log instanceof DiskLog) || (await log.facts()).format.newParser) return log.find(line, search);
      const location = locateOnDisk(address.file);
      return this.withAnalysed(address.file, address.scope ?? { paths: [location.path] }, work, (analysed) =>
        analysed.find(line, search),
      );
    });
  }

  async excerpt({ scope, filter, uri }: EditorParams<'excerpt'>, work: Work): Promise<EditorResult<'excerpt'>> {
    const engine = await this.context.engine();
    const { excerpt, origin } = await engine.with(scope, (analysis) => readExcerpt(analysis, filter, work));
    if (uri) this.announce(uri, origin);
    return excerpt;
  }

  private withLog<T>({ file, scope }: LogAddress, work: Work, use: (log: PagedLog) => Promise<T>): Promise<T> {
    if (isOnDisk({ file, scope })) return use(new DiskLog(locateOnDisk(file), this.indexes, this.settings(), work));
    if (!scope) throw new Failure(`${file} is not on this machine. Open it again from the IIS Log panel.`);
    return this.withAnalysed(file, scope, work, use);
  }

  private async withAnalysed<T>(
    file: string,
    scope: Scope,
    work: Work,
    use: (log: PagedLog) => Promise<T>,
  ): Promise<T> {
    const engine = await this.context.engine();
    return engine.with(scope, (analysis) => use(new AnalysedLog(analysis, file, this.settings().slowMs, work)));
  }
}
