//! Staircase error-correcting codes: layouts, streaming and a syndrome-domain window decoder
