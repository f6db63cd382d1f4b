import * as path from 'node:path';
import iconv from 'iconv-lite';
import { LIMITS } from '../../lib/files/limits';
import { readTextFile, userPath } from '../../lib/files/text-file';
import { scratch } from '../support/paths';

const TEXT = '[General]\nname = Côte d’Azur €\n';
const read = (content: string | Uint8Array) => readTextFile(path.join(scratch({ file: content }), 'file'));

test.each([
  ['UTF-8 with a byte-order mark', iconv.encode(TEXT, 'utf-8', { addBOM: true })],
  ['UTF-16LE', iconv.encode(TEXT, 'utf-16le', { addBOM: true })],
  ['UTF-16BE', iconv.encode(TEXT, 'utf-16be', { addBOM: true })],
  ['UTF-16LE with no mark', iconv.encode(TEXT, 'utf-16le')],
  ['UTF-16BE with no mark', iconv.encode(TEXT, 'utf-16be')],
  ['UTF-32', iconv.encode(TEXT, 'utf-32le', { addBOM: true })],
  ['Windows-1252', iconv.encode(TEXT, 'windows-1252')],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['a closing Ctrl-Z', `${TEXT}\x1a`],
])('%s reads like clean UTF-8', (_form, content) => {
  expect(read(content)).toEqual({ text: TEXT });
});

test('a line pasted in another encoding does not garble the others', () => {
  expect(read(Buffer.concat([Buffer.from('é\n'), iconv.encode('é\n', 'windows-1252')]))).toEqual({ text: 'é\né\n' });
});

test('one Windows-1252 letter in a UTF-8 line does not garble the others', () => {
  expect(read(Buffer.concat([Buffer.from('Süvä '), iconv.encode('é', 'windows-1252')]))).toEqual({ text: 'Süvä é' });
});

test.each([
  ['windows-1251', 'София'],
  ['gbk', '北京市区'],
  ['cp932', '東京都'],
])('a value in %s is refused by its line, not misread', (encoding, word) => {
  expect(read(iconv.encode(`# ${word}\ncity = ${word}\n`, encoding))).toMatchObject({
    finding: { id: 'file-not-text', line: 2 },
  });
});

test.each([
  ['file-not-text', 'PK\x03\x04\nab\0\0cd'],
  ['file-too-large', 'x'.repeat(LIMITS.textFileBytes + 1)],
])('what is no configuration file gives %s', (id, content) => {
  expect(read(content)).toMatchObject({ finding: { id } });
});

test('a missing file and a folder are findings, not exceptions', () => {
  const folder = scratch();
  expect(readTextFile(folder)).toMatchObject({ finding: { message: `${folder} is not a file` } });
  expect(readTextFile(path.join(folder, 'x'))).toMatchObject({
    finding: { message: expect.stringContaining('does not exist') },
  });
});

test('a typed path may have backslashes, and accents in either form', () => {
  const folder = scratch({ ['données/a.ini'.normalize('NFD')]: 'found' });
  expect(readTextFile(userPath(folder, '.\\données\\a.ini'.normalize('NFC')))).toEqual({ text: 'found' });
});
