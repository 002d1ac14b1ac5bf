/** A build step: a function from plain data to plain data. The same input always gives the same output. */
export interface Step<Input, Output> {
  readonly name: string;
  run(input: Input): Output | Promise<Output>;
  /** Whether the work is too slight to be worth a thread or a place in the cache. */
  isLight?(input: Input): boolean;
}
