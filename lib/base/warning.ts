export type WarningCode =
  | 'STALE_INDEX'
  | 'GUESSED_PATH'
  | 'MISSING_FILE'
  | 'MISSING_MATERIAL'
  | 'UNKNOWN_KEY'
  | 'REST_POSE'
  | 'SKIPPED'
  | 'LEFT_OUT'
  | 'GUESSED'
  | 'TEXT_ENCODING'
  | 'NO_EFFECT'
  | 'OVER_BUDGET';

/** What the tools need in order to grade a warning, and to find its line. */
export interface WarningDetails {
  /** The words of the file that caused it. */
  written?: string;
  /** A known key that the written one is probably a slip for. */
  suggestion?: string;
  /** The path of the file that was used in place of the written one. */
  found?: string;
}

/** Something that loaded, but perhaps not as its author meant. */
export interface Warning {
  code: WarningCode;
  ref: string;
  message: string;
  /** The file that the warning is about. */
  url: string;
  /** @internal `problem` is the message without the name of the file that it starts with. */
  details?: WarningDetails & { problem?: string };
}

/** `problem` finishes a sentence that starts with the file's name. */
export type Warn = (code: WarningCode, problem: string, details?: WarningDetails) => void;
