//! Takes the samples on several threads, and adds them up in their order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use staircase_core::Algorithm;

use super::pattern::{Drawer, Pattern};
use super::strata::{Stratum, strata};
use super::tally::{NearStalls, Round, Tally};
use super::trial::Trial;
use super::{Budget, FloorError, FloorSampler};
use crate::channel::Probability;

/// A thread hands over this many rounds at a time.
const BATCH: u64 = 2;
/// The near-stalls in one round. Their completions are the rarest events, and deserve most of the
/// time, unless stalls are removed.
const NEAR_STALLS: usize = 128;
const NEAR_STALLS_WITH_REMOVAL: usize = 32;

pub(super) fn run(
    sampler: &FloorSampler,
    p: Probability,
    budget: Budget,
) -> Result<Tally, FloorError> {
    let start = Instant::now();
    let strata = strata(&sampler.graph, p.get())?;
    let next = AtomicU64::new(0);
    let claim = || {
        let limit = match budget {
            Budget::Samples(samples) => samples,
            Budget::Time(time) if start.elapsed() < time => u64::MAX,
            Budget::Time(_) => 0,
        };
        let end = |first: u64| {
            first
                .saturating_add(BATCH)
                .min(limit.max(Budget::MIN_SAMPLES))
        };
        let first = next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |first| {
            (first < end(first)).then(|| end(first))
        });
        first.ok().map(|first| first..end(first))
    };
    thread::scope(|scope| {
        // Leaving this closure drops the receiver, which stops the threads.
        let (sender, receiver) = mpsc::channel();
        for _ in 0..sampler.threads {
            let (sender, mut worker) = (sender.clone(), Worker::new(sampler, &strata, p)?);
            let work = move || {
                while let Some(indices) = claim() {
                    let rounds: Vec<_> =
                        indices.map(|index| (index, worker.round(index))).collect();
                    if sender.send(rounds).is_err() {
                        return;
                    }
                }
            };
            (thread::Builder::new().spawn_scoped(scope, work)).map_err(FloorError::Spawn)?;
        }
        drop(sender);
        let mut tally = Tally::new(strata.iter().map(|stratum| stratum.words));
        let mut waiting = BTreeMap::new();
        for rounds in receiver {
            waiting.extend(rounds);
            while let Some(round) = waiting.remove(&tally.rounds) {
                tally.add(&sampler.graph.code, round);
                if tally.rounds >= Budget::MIN_SAMPLES && tally.noise_failure_share() > 0.5 {
                    return Err(FloorError::Waterfall { p: p.get() });
                }
            }
        }
        Ok(tally)
    })
}

struct Worker<'a> {
    sampler: &'a FloorSampler,
    strata: &'a [Stratum],
    drawer: Drawer,
    trial: Trial<'a>,
    /// Without stall removal, so that a completed pattern shows. The genie completes none.
    near_stall_trial: Option<Trial<'a>>,
}

impl<'a> Worker<'a> {
    fn new(
        sampler: &'a FloorSampler,
        strata: &'a [Stratum],
        p: Probability,
    ) -> Result<Self, FloorError> {
        let options = sampler.options;
        let trial = |options| Trial::new(&sampler.graph, options, p, sampler.seed);
        let miscorrects = options.algorithm() != Algorithm::Genie;
        Ok(Self {
            sampler,
            strata,
            drawer: Drawer::default(),
            trial: trial(options)?,
            near_stall_trial: miscorrects
                .then(|| trial(options.with_stall_removal(false)))
                .transpose()?,
        })
    }

    /// Depends on the seed and the index alone.
    fn round(&mut self, index: u64) -> Round {
        let key = Random::seed_from_u64(self.sampler.seed).next_u64();
        let mut random = Random::seed_from_u64(key ^ index);
        let trial = |stratum: &Stratum| {
            let pattern = stratum.draw(&self.sampler.graph, &mut self.drawer, &mut random)?;
            let loss = self.trial.loss(&pattern, random.next_u64());
            Some((pattern, loss))
        };
        let trials: Vec<_> = self.strata.iter().map(trial).collect();
        // In the waterfall the long stream would be slow and tell nothing.
        let smallest = trials[0]
            .as_ref()
            .and_then(|(pattern, loss)| loss.and(Some(pattern)));
        let near_stalls = smallest.and_then(|pattern| self.near_stalls(pattern, random.next_u64()));
        Round {
            trials,
            near_stalls,
        }
    }

    fn near_stalls(&mut self, pattern: &Pattern, stream: u64) -> Option<NearStalls> {
        let removes_stalls = self.sampler.options.stall_removal();
        let planted = if removes_stalls {
            NEAR_STALLS_WITH_REMOVAL
        } else {
            NEAR_STALLS
        };
        let (completed, whole_stalled) = self
            .near_stall_trial
            .as_mut()?
            .complete(pattern, planted, stream);
        let unremoved = match removes_stalls && completed > 0 {
            true => self.trial.complete(pattern, planted, stream).0,
            false => 0,
        };
        Some(NearStalls {
            planted,
            completed,
            unremoved,
            whole_stalled,
        })
    }
}
