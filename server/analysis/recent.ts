/** Remembers the latest answers. One that failed or was cancelled is not remembered. */
export class RecentAnswers {
  private readonly answers = new Map<string, unknown>();

  constructor(private readonly capacity: number) {}

  async get<T>(key: string, compute: () => Promise<T>): Promise<T> {
    const answer = this.answers.has(key) ? (this.answers.get(key) as T) : await compute();
    this.answers.delete(key);
    this.answers.set(key, answer);
    if (this.answers.size > this.capacity) this.answers.delete(this.answers.keys().next().value as string);
    return answer;
  }
}
