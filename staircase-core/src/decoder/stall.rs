//! Stall removal, after Holzbaur, Bartz and Wachter-Zeh (arXiv 1704.01893).
//!
//! The errors of a stall pattern lie where its words cross, and in a small pattern most crossings
//! are errors. Flipping them all leaves few enough for the words to decode. Where that fails, the
//! crossings of one word are flipped, and then single ones: a word relieved of one error often
//! unravels the whole pattern. An attempt that does not lower the number of failing words is taken
//! back.

use std::ops::Range;

use super::anchor::Anchors;
use super::state::{State, Time};
use super::window::Window;

/// In units of the code's memory: a stall must begin within this many of the oldest stages that can
/// be decoded. The oldest alone would be too late, since nothing undoes its miscorrections.
const TRIGGER_STAGES: usize = 2;
/// Likewise, how far a stall is followed.
const SEARCHED_STAGES: usize = 5;
/// Limits on the work for one block.
const MAX_SUSPECTS: usize = 128;
const MAX_CROSSINGS: usize = 2048;
const MAX_ATTEMPTS: usize = 128;

/// A bit where suspects cross, seen from one of them.
#[derive(Debug, Clone, Copy)]
struct Crossing {
    /// The bit's ring index.
    bit: u32,
    stage: Time,
    word: usize,
    position: usize,
}

#[derive(Debug, Clone)]
pub(super) struct StallRemover {
    /// The ages of the stages that hold the stall.
    ages: Range<usize>,
    /// The words that may belong to it, as (stage, word).
    suspects: Vec<(Time, usize)>,
    /// Each crossing once for each of its suspects, suspect by suspect.
    crossings: Vec<Crossing>,
    /// Each crossing once.
    distinct: Vec<Crossing>,
    syndrome: Vec<u32>,
    positions: Vec<usize>,
    saved_state: State,
    saved_anchors: Option<Anchors>,
}

impl StallRemover {
    pub(super) fn new(window: &Window) -> Self {
        Self {
            ages: 0..0,
            suspects: Vec::with_capacity(MAX_SUSPECTS),
            crossings: Vec::with_capacity(MAX_CROSSINGS),
            distinct: Vec::with_capacity(MAX_CROSSINGS),
            syndrome: Vec::with_capacity(window.tables.limbs),
            positions: Vec::with_capacity(window.tables.radius),
            saved_state: window.state.clone(),
            saved_anchors: window.rules.anchors.clone(),
        }
    }

    pub(super) fn remove_stall(&mut self, window: &mut Window) {
        let mut attempts_left = MAX_ATTEMPTS;
        while self.find_stall(window) {
            while self.add_accepted_miscorrections(window) {}
            self.add_miscorrected(window);
            self.find_crossings(window);
            if self.crossings.is_empty() {
                return;
            }
            self.saved_state.copy_from(&window.state);
            if let (Some(saved), Some(anchors)) = (&mut self.saved_anchors, &window.rules.anchors) {
                saved.copy_from(anchors);
            }
            let before = self.count_failing(window);
            let of_each_word =
                (self.crossings).chunk_by(|a, b| (a.stage, a.word) == (b.stage, b.word));
            let attempts = std::iter::once(&self.distinct[..])
                .chain(of_each_word)
                .chain(self.distinct.chunks(1));
            match attempts
                .take(attempts_left)
                .position(|flips| self.attempt(window, flips, before))
            {
                Some(failed) => attempts_left -= failed + 1,
                None => return,
            }
        }
    }

    /// Lists the failing words at the old end of the window, and says whether they look like a
    /// stall. Many in one stage mean too much noise, or the front of the decoding wave.
    fn find_stall(&mut self, window: &Window) -> bool {
        let memory = window.tables.geometry.memory;
        let most = 4 * (window.tables.radius + 1);
        let end = window.held.min(memory + (SEARCHED_STAGES * memory).max(1));
        let mut first_failing = None;
        self.suspects.clear();
        self.ages = memory..end;
        for age in memory..end {
            let (time, before) = (window.oldest.wrapping_add(age), self.suspects.len());
            let failing = failing_words(window, age).map(|word| (time, word));
            self.suspects.extend(failing.take(MAX_SUSPECTS - before));
            if self.suspects.len() - before > most {
                self.suspects.truncate(before);
                self.ages.end = age;
                return first_failing.is_some_and(|first| age > first + memory);
            }
            if !self.suspects.is_empty() {
                first_failing.get_or_insert(age);
            } else if age + 1 >= (1 + TRIGGER_STAGES) * memory {
                break;
            }
        }
        first_failing.is_some()
    }

    /// The rows of a square pattern have their errors at the same positions, so they can all
    /// miscorrect alike, and the columns that they wrong cannot mend that. Such a row is a codeword
    /// whose last correction was of t flips, all into suspects. Says whether any was found, since the
    /// wronged columns may have miscorrected alike in turn.
    fn add_accepted_miscorrections(&mut self, window: &Window) -> bool {
        let (tables, state) = (&*window.tables, &window.state);
        let known = self.suspects.len();
        for time in self.ages.clone().map(|age| window.oldest.wrapping_add(age)) {
            let (phase, first) = (state.phase(tables, time), state.first_word(time));
            for word in 0..phase.words {
                let flipped = state.history.of(first + word);
                let is_known = |other| {
                    self.suspects[..known]
                        .iter()
                        .any(|&(time, word)| state.first_word(time) + word == other)
                };
                let into_suspect = |&position: &u16| {
                    other_words(window, time, word, position.into()).any(is_known)
                };
                if flipped.len() == phase.radius
                    && state.rings.is_codeword(first + word)
                    && flipped.iter().all(into_suspect)
                    && !self.suspects.contains(&(time, word))
                    && self.suspects.len() < MAX_SUSPECTS
                {
                    self.suspects.push((time, word));
                }
            }
        }
        self.suspects.len() > known
    }

    /// A stalled word that has just miscorrected does not fail. The words that it wronged do, and
    /// their corrections point back at it.
    fn add_miscorrected(&mut self, window: &Window) {
        let (tables, state) = (&*window.tables, &window.state);
        for index in 0..self.suspects.len() {
            let (time, word) = self.suspects[index];
            let phase = state.phase(tables, time);
            let index = state.first_word(time) + word;
            let planes = (0..phase.limbs).map(|limb| state.rings.plane(limb));
            self.syndrome.clear();
            self.syndrome
                .extend(planes.map(|[settled, pending]| settled[index] ^ pending[index]));
            if !phase.component.locate(&self.syndrome, &mut self.positions) {
                continue;
            }
            for &position in &self.positions {
                for other in other_words(window, time, word, position) {
                    let mut stages = self.ages.clone().map(|age| window.oldest.wrapping_add(age));
                    let first = state.first_word(state.stage_of(other));
                    if let Some(stage) = stages.find(|&stage| state.first_word(stage) == first)
                        && !self.suspects.contains(&(stage, other - first))
                        && self.suspects.len() < MAX_SUSPECTS
                    {
                        self.suspects.push((stage, other - first));
                    }
                }
            }
        }
    }

    /// Lists the bits that lie in suspects only.
    fn find_crossings(&mut self, window: &Window) {
        let (tables, state) = (&*window.tables, &window.state);
        let is_suspect = |other| {
            (self.suspects.iter()).any(|&(time, word)| state.first_word(time) + word == other)
        };
        let crossings = self.suspects.iter().flat_map(|&(stage, word)| {
            let crosses = move |&position: &usize| {
                let mut others = other_words(window, stage, word, position).peekable();
                others.peek().is_some()
                    && others.all(is_suspect)
                    && !state.is_known_zero(tables, stage, word, position)
            };
            let length = tables.geometry.stages[state.slot(stage).phase].length();
            (0..length).filter(crosses).map(move |position| {
                let link = state
                    .phase(tables, stage)
                    .stage
                    .get(position as u32, word as u32);
                Crossing {
                    bit: state.frame(stage).bit(link.low()),
                    stage,
                    word,
                    position,
                }
            })
        });
        self.crossings.clear();
        self.crossings.extend(crossings.take(MAX_CROSSINGS));
        // PFF has bits that lie twice in one word.
        for of_word in (self.crossings).chunk_by_mut(|a, b| (a.stage, a.word) == (b.stage, b.word))
        {
            of_word.sort_unstable_by_key(|crossing| crossing.bit);
        }
        self.crossings
            .dedup_by_key(|crossing| (crossing.bit, crossing.stage, crossing.word));
        self.distinct.clone_from(&self.crossings);
        self.distinct.sort_unstable_by_key(|crossing| crossing.bit);
        self.distinct.dedup_by_key(|crossing| crossing.bit);
    }

    /// Flips some crossings and decodes; keeps the result if fewer than `before` words fail.
    fn attempt(&self, window: &mut Window, flips: &[Crossing], before: usize) -> bool {
        for flip in flips {
            (window.state).flip(&window.tables, flip.stage, flip.word, flip.position);
        }
        window.iterate();
        if self.count_failing(window) < before {
            return true;
        }
        window.state.copy_from(&self.saved_state);
        if let (Some(anchors), Some(saved)) = (&mut window.rules.anchors, &self.saved_anchors) {
            anchors.copy_from(saved);
        }
        false
    }

    /// The failing words of the stall's stages, and of the older ones that their flips reach.
    fn count_failing(&self, window: &Window) -> usize {
        (0..self.ages.end)
            .map(|age| failing_words(window, age).count())
            .sum()
    }
}

fn failing_words(window: &Window, age: usize) -> impl Iterator<Item = usize> {
    let (state, time) = (&window.state, window.oldest.wrapping_add(age));
    let words = state.phase(&window.tables, time).words;
    state.failing_words(time, if state.slot(time).complete { words } else { 0 })
}

/// The ring indices of the other words that hold the bit at one position of a word.
fn other_words(
    window: &Window,
    time: Time,
    word: usize,
    position: usize,
) -> impl Iterator<Item = usize> {
    let frame = window.state.frame(time);
    let links = &window.state.phase(&window.tables, time).stage;
    links
        .places(word, position)
        .filter(move |&place| frame.check(place) != 0)
        .map(move |place| frame.word(place) as usize)
}
