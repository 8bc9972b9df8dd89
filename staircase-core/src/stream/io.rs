//! `std::io` adapters over the stream encoder and decoder.

use std::io::{self, Read, Write};

use super::bits::PIECE_BYTES;
use crate::{DecodeReport, Error, StreamDecoder, StreamEncoder};

/// Encodes what is written to it and writes the raw stream to another writer.
///
/// [`finish`](Self::finish) must be called, or the end of the stream is missing.
#[derive(Debug, Clone)]
pub struct EncodingWriter<W> {
    encoder: StreamEncoder,
    inner: W,
    /// Stream that `inner` has not yet taken.
    backlog: Vec<u8>,
}

impl<W: Write> EncodingWriter<W> {
    /// Sends the output of `encoder` to `inner`.
    pub fn new(encoder: StreamEncoder, inner: W) -> Self {
        Self {
            encoder,
            inner,
            backlog: Vec::new(),
        }
    }

    /// Writes the last block and the tail, flushes, and returns the inner writer.
    ///
    /// # Errors
    ///
    /// Those of the inner writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.encoder.finish(&mut self.backlog);
        self.inner.write_all(&self.backlog)?;
        self.inner.flush()?;
        Ok(self.inner)
    }

    /// Keeps what a failed write did not take, so that the caller may try again.
    fn write_backlog(&mut self) -> io::Result<()> {
        while !self.backlog.is_empty() {
            match self.inner.write(&self.backlog) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(written) => drop(self.backlog.drain(..written)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<W: Write> Write for EncodingWriter<W> {
    fn write(&mut self, payload: &[u8]) -> io::Result<usize> {
        self.write_backlog()?;
        let taken = payload.len().min(4 * PIECE_BYTES);
        self.encoder.push(&payload[..taken], &mut self.backlog);
        Ok(taken)
    }

    /// Flushes the periods that are complete; an incomplete one waits for more payload.
    fn flush(&mut self) -> io::Result<()> {
        self.write_backlog()?;
        self.inner.flush()
    }
}

/// Reads a raw stream from another reader and yields its payload.
///
/// If the stream had an impossible length or errors remain, all of the best guess is yielded first;
/// then, in place of the end of the file, comes an [`io::ErrorKind::InvalidData`] error that wraps
/// an [`Error`].
#[derive(Debug, Clone)]
pub struct DecodingReader<R> {
    decoder: Option<StreamDecoder>,
    inner: R,
    piece: Vec<u8>,
    payload: io::Cursor<Vec<u8>>,
    report: DecodeReport,
    failure: Option<Error>,
}

impl<R: Read> DecodingReader<R> {
    /// Feeds `decoder` from `inner`.
    pub fn new(decoder: StreamDecoder, inner: R) -> Self {
        let (piece, payload) = (vec![0; 2 * PIECE_BYTES], io::Cursor::default());
        Self {
            report: decoder.report(),
            decoder: Some(decoder),
            inner,
            piece,
            payload,
            failure: None,
        }
    }

    /// What has been done to the blocks decoded so far. After a stream of impossible length, it leaves
    /// out the last window.
    pub fn report(&self) -> DecodeReport {
        self.report
    }

    /// Returns the inner reader, dropping what was read from it and not yet yielded.
    pub fn into_inner(self) -> R {
        self.inner
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let read = self.inner.read(&mut self.piece)?;
        self.payload.set_position(0);
        let payload = self.payload.get_mut();
        payload.clear();
        if let Some(decoder) = self.decoder.take_if(|_| read == 0) {
            self.failure = decoder
                .finish(payload)
                .and_then(|report| {
                    self.report = report;
                    report.check()
                })
                .err();
        } else if let Some(decoder) = &mut self.decoder {
            decoder.push(&self.piece[..read], payload);
            self.report = decoder.report();
        }
        Ok(())
    }
}

impl<R: Read> Read for DecodingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.payload.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            if self.decoder.is_none() {
                return self.failure.clone().map_or(Ok(0), |error| {
                    Err(io::Error::new(io::ErrorKind::InvalidData, error))
                });
            }
            self.decode_more()?;
        }
    }
}
