// Relative to the built chunk that holds this. The build copies the files there, and bundlers follow this form.

export const dracoFiles = (): Record<string, string> => ({
  'draco_wasm_wrapper.js': new URL('../decoders/draco_wasm_wrapper.js', import.meta.url).href,
  'draco_decoder.wasm': new URL('../decoders/draco_decoder.wasm', import.meta.url).href,
});

export const basisFiles = (): Record<string, string> => ({
  'basis_transcoder.js': new URL('../decoders/basis_transcoder.js', import.meta.url).href,
  'basis_transcoder.wasm': new URL('../decoders/basis_transcoder.wasm', import.meta.url).href,
});
