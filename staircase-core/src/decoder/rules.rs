//! One visit to a stage, and the screens that its corrections must pass.

use super::anchor::Anchors;
use super::batch::{Batch, Visit};
use super::state::State;
use super::{Algorithm, DecoderOptions};

#[derive(Debug, Clone)]
pub(super) struct Rules {
    algorithm: Algorithm,
    /// Whether the options ask for no screen and no history.
    plain: bool,
    pub anchors: Option<Anchors>,
}

impl Rules {
    pub(super) fn new(options: DecoderOptions, state: &State, batch: &Batch) -> Self {
        let algorithm = options.algorithm();
        Self {
            algorithm,
            plain: algorithm == Algorithm::Ibdd && !state.history.is_kept(),
            anchors: (algorithm == Algorithm::Anchor).then(|| Anchors::new(state, batch)),
        }
    }

    /// Decodes the words of one stage together.
    #[inline(always)]
    pub(super) fn visit(&mut self, visit: Visit<'_>, state: &mut State, batch: &mut Batch) {
        if !batch.propose(visit, state) {
            return;
        }
        if self.plain && !visit.at_edge && !visit.phase.is_screened {
            return batch.apply(visit, state);
        }
        batch.reject_impossible(visit, state);
        if self.algorithm == Algorithm::Genie {
            batch.reject_wrong(state);
        } else if visit.phase.shares_bits && visit.age >= visit.older {
            // The busy newer half of the window is spared the cost.
            batch.defer_stale(visit, state);
        }
        batch.drop_rejected(visit);
        if state.history.is_kept() {
            state
                .history
                .record(visit.frame.own_words as usize, &batch.found);
        }
        if let Some(anchors) = &mut self.anchors {
            anchors.screen(visit, state, batch);
            batch.drop_rejected(visit);
        }
        if batch.found.is_empty() {
            return;
        }
        batch.apply(visit, state);
        if visit.phase.shares_bits {
            batch.flip_repeated(visit, state);
        }
        if let Some(anchors) = &mut self.anchors {
            anchors.undo_overruled(visit, state, &mut batch.log);
        }
    }
}
