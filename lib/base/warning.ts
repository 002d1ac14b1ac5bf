export type WarningCode =
  | 'STALE_INDEX'
  | 'GUESSED_PATH'
  | 'MISSING_FILE'
  | 'MISSING_MATERIAL'
  | 'UNKNOWN_KEY'
  | 'REST_POSE'
  | 'SKIPPED';

/** Something that loaded, but perhaps not as its author meant. */
export interface Warning {
  code: WarningCode;
  ref: string;
  message: string;
  /** The file that the warning is about. */
  url: string;
  /** @internal The words of that file that caused it, by which `check` finds the line. */
  written?: string;
}

export type Warn = (code: WarningCode, problem: string, written?: string) => void;
