/** The model holds something that plain data does not. Its message finishes a sentence that starts with the file. */
export class Unbakeable extends Error {}
