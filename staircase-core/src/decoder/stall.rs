//! Stall removal, after Holzbaur, Bartz and Wachter-Zeh (arXiv 1704.01893).
//!
//! The errors of a stall pattern lie where its failing words cross, and in a small pattern most
//! crossings are errors. Flipping them all leaves few enough for the words to decode. An attempt
//! that does not lower the number of failing words is taken back.

use super::anchor::Anchors;
use super::state::{State, Time};
use super::window::Window;

/// A stall is sought in this many stages, counting from the oldest that can be decoded.
const STAGES_PER_MEMORY: usize = 3;

#[derive(Debug, Clone)]
pub(super) struct StallRemover {
    /// The failing words as (stage, word).
    failing: Vec<(Time, usize)>,
    /// The bits to flip: the ring index of each, and one of its places as (stage, word, position).
    crossings: Vec<(u32, Time, usize, usize)>,
    saved_state: State,
    saved_anchors: Option<Anchors>,
}

impl StallRemover {
    pub(super) fn new(window: &Window) -> Self {
        Self {
            failing: Vec::new(),
            crossings: Vec::new(),
            saved_state: window.state.clone(),
            saved_anchors: window.anchors.clone(),
        }
    }

    pub(super) fn remove_stall(&mut self, window: &mut Window) {
        while let Some(before) = self.find_stall(window) {
            self.saved_state.copy_from(&window.state);
            if let (Some(saved), Some(anchors)) = (&mut self.saved_anchors, &window.anchors) {
                saved.copy_from(anchors);
            }
            // First all crossings; if they were a codeword away from the errors, those of one word.
            let mut attempts = std::iter::once(0..self.failing.len())
                .chain((0..self.failing.len()).map(|word| word..word + 1));
            if !attempts.any(|words| self.attempt(window, words, before)) {
                return;
            }
        }
    }

    /// Lists the failing words at the old end of the window. Returns their number if the oldest
    /// stage has any and all are few; many mean too much noise, not a stall.
    fn find_stall(&mut self, window: &Window) -> Option<usize> {
        self.failing.clear();
        let most = 4 * (window.tables.radius + 1);
        for (index, time) in searched_stages(window).enumerate() {
            let words = window
                .state
                .failing_words(time, window.state.phase(&window.tables, time).words);
            let before = self.failing.len();
            self.failing
                .extend(words.take(most + 1).map(|word| (time, word)));
            let count = self.failing.len() - before;
            if count > most && index > 1 {
                // The front of the decoding wave is near; the stall may still lie behind it.
                self.failing.truncate(before);
                break;
            }
            if count > most || (index == 0 && count == 0) {
                return None;
            }
        }
        (!self.failing.is_empty()).then(|| count_failing(window))
    }

    /// Flips the crossings on some of the failing words and decodes; keeps the result if it is better.
    fn attempt(
        &mut self,
        window: &mut Window,
        words: std::ops::Range<usize>,
        before: usize,
    ) -> bool {
        let (tables, state) = (&*window.tables, &mut window.state);
        self.crossings.clear();
        for &(time, word) in &self.failing[words] {
            let (links, frame) = (&state.phase(tables, time).stage, state.frame(time));
            let is_failing = |other: usize| {
                self.failing
                    .iter()
                    .any(|&(time, word)| state.first_word(time) + word == other)
            };
            for position in 0..tables.geometry.stages[state.slot(time).phase].length() {
                let places = links
                    .of(word, position)
                    .map(|link| link.high())
                    .filter(|&place| frame.check(place) != 0);
                let mut others = places.map(|place| frame.word(place) as usize).peekable();
                if others.peek().is_some()
                    && others.all(is_failing)
                    && !state.is_known_zero(tables, time, word, position)
                {
                    let bit = frame.bit(links.dense.get(position as u32, word as u32).low());
                    self.crossings.push((bit, time, word, position));
                }
            }
        }
        if self.crossings.is_empty() {
            return false;
        }
        self.crossings.sort_unstable();
        self.crossings.dedup_by_key(|crossing| crossing.0);
        for &(_, time, word, position) in &self.crossings {
            state.flip(tables, time, word, position);
        }
        window.iterate();
        if count_failing(window) < before {
            return true;
        }
        window.state.copy_from(&self.saved_state);
        if let (Some(anchors), Some(saved)) = (&mut window.anchors, &self.saved_anchors) {
            anchors.copy_from(saved);
        }
        false
    }
}

fn searched_stages(window: &Window) -> impl Iterator<Item = Time> {
    let memory = window.tables.geometry.memory;
    let times = (memory..window.held)
        .take(STAGES_PER_MEMORY * memory + 1)
        .map(|age| window.oldest.wrapping_add(age));
    times.filter(|&time| window.state.slot(time).complete)
}

/// The failing words of the searched stages, and of the older ones that their flips reach.
fn count_failing(window: &Window) -> usize {
    let older = (0..window.tables.geometry.memory).map(|age| window.oldest.wrapping_add(age));
    let failing = |time| {
        window
            .state
            .failing_words(time, window.state.phase(&window.tables, time).words)
            .count()
    };
    older.chain(searched_stages(window)).map(failing).sum()
}
