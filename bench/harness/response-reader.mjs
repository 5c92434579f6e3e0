/**
 * Follows a stream of HTTP responses without keeping their bodies, and calls `onResponse(status, bodyBytes)` as each
 * ends. It gives the function to feed, whose buffer may be reused afterwards.
 */
export function responseReader(onResponse) {
  let unfinished = '';
  let inChunks = false;
  let isLast = false;
  let status = 0;
  let bytes = 0;
  let toSkip = 0;

  function readHead(head) {
    const length = /\r\ncontent-length: *(\d+)/i.exec(head);
    status = Number(head.slice(9, 12));
    inChunks = length === null;
    isLast = !inChunks;
    bytes = inChunks ? 0 : Number(length[1]);
    toSkip = bytes;
  }

  function readChunkSize(line) {
    const size = Number.parseInt(line, 16);
    bytes += size;
    isLast = size === 0;
    toSkip = size + '\r\n'.length;
  }

  /** Reads a head or a chunk's size, which may be cut anywhere, and gives the position after what it used. */
  function readFraming(buffer, start, end) {
    const ending = inChunks ? '\r\n' : '\r\n\r\n';
    const stop = Math.min(end, start + 512);
    const text = unfinished + buffer.latin1Slice(start, stop);
    const found = text.indexOf(ending);
    if (found < 0) {
      unfinished = text;
      return stop;
    }
    const next = start + found + ending.length - unfinished.length;
    unfinished = '';
    (inChunks ? readChunkSize : readHead)(text.slice(0, found));
    return next;
  }

  return (end, buffer) => {
    let position = 0;
    while (position < end) {
      if (toSkip === 0) position = readFraming(buffer, position, end);
      const skipped = Math.min(toSkip, end - position);
      position += skipped;
      toSkip -= skipped;
      if (toSkip === 0 && isLast) {
        isLast = false;
        inChunks = false;
        onResponse(status, bytes);
      }
    }
  };
}
