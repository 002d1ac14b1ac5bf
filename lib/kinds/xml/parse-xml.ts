import { BundleError, badFile } from '../../base/error.js';
import { describeContent } from '../../formats/text.js';
import { decodeXml } from '../../formats/xml-text.js';
import type { Scope } from '../scope/scope.js';

export type XmlScope = Partial<Pick<Scope, 'warn' | 'platform'>>;

export function parseXml(bytes: Uint8Array, { warn, platform }: XmlScope): Document {
  if (!platform && typeof DOMParser === 'undefined')
    throw new BundleError(
      'UNSUPPORTED',
      'is XML, which needs a DOMParser, and a worker or a server has none. Load it in a page, or a model from a pack.',
    );
  // The declaration's encoding no longer holds for decoded text, and nothing may come before it.
  const text = decodeXml(bytes, warn).replace(/^(\s*)<\?xml[^>]*>/, '$1');
  if (platform) return platform.parseXml(text);
  const document = new DOMParser().parseFromString(text, 'application/xml');
  const [failure] = Array.from(document.getElementsByTagName('parsererror'));
  if (!failure) return document;
  const report = (failure.getElementsByTagName('div')[0] ?? failure).textContent.trim().split('\n')[0];
  const line = Number(/line (?:number )?(\d+)/i.exec(report)?.[1]) || undefined;
  throw badFile(
    `is not well-formed XML: ${report}. ${text.trimStart().startsWith('<') ? '' : describeContent(bytes)}`.trim(),
    { line },
  );
}
