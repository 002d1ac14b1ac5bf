import { InvalidArgumentError, Option, type Command } from 'commander';
import type { PackOptions } from '../pack/packer.js';
import { SOUND_FORMATS, TEXTURE_FORMATS, TOLERANCES } from '../settings/settings-file.js';

export type BakingFlags = PackOptions & { cache: boolean };

function parsePixels(text: string): number {
  if (!/^[1-9]\d*$/.test(text))
    throw new InvalidArgumentError('Give a whole number of pixels, such as 2048.');
  return Number(text);
}

/** The options that `pack` and `build` share. */
export function addBakingOptions(command: Command): Command {
  const optimizing = (option: Option): Option => option.implies({ optimize: true }).conflicts('raw');
  return command
    .option('--raw', 'store the files untouched')
    .addOption(
      new Option('--quantize', 'round models by an invisible amount, for a smaller file').conflicts('raw'),
    )
    .addOption(
      new Option(
        '--optimize',
        'the smallest pack that looks the same: models, keyframes, images and sounds',
      ).conflicts('raw'),
    )
    .addOption(
      optimizing(
        new Option(
          '--quality <level>',
          'optimise, and trade the picture against bytes (default: medium)',
        ).choices(Object.keys(TOLERANCES)),
      ),
    )
    .addOption(
      optimizing(
        new Option('--textures <format>', 'optimise, with images in this format (default: avif)').choices(
          TEXTURE_FORMATS,
        ),
      ),
    )
    .addOption(
      optimizing(
        new Option('--max-texture <pixels>', 'optimise, and scale larger images down').argParser(parsePixels),
      ),
    )
    .addOption(
      optimizing(
        new Option('--sounds <format>', 'optimise, with WAV files in this format (default: mp3)').choices(
          SOUND_FORMATS,
        ),
      ),
    )
    .option('--no-cache', 'neither read nor write the cache of build steps');
}
