//! A Monte Carlo estimate of the share of choices that violate a claim.

mod binomial;
mod markov;
mod ordered;
mod sampler;

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use fastrand::Rng;
use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{Json, PartId};
use ffdevs_trees::{Ending, Limit, Witness};

use self::markov::MarkovChain;
use self::sampler::{Sampler, uniform};
use super::check::{Check, Claim};
use super::explorer::{Explorer, ExplorerSharing};
use crate::limits::LimitGuard;
use crate::scenario::ScenarioError;
use crate::schedulers::Run;
use crate::time::Draws;

/// The runs that a thread takes at a time, and that one Markov chain gives.
const BATCH: u64 = 16;
const SELDOM_AFTER_START: &str = "too few of a clock's offsets put all of its rows after the start. Give a narrower --offset or an earlier --start";
const SLOW_CHAIN: &str = "too few random times meet all the links, and a Markov chain within them does not forget its start soon enough. That happens on a long log with drift, and where links force two uncertain rows to one time";
const ASSUMPTION: &str =
    "times, offsets and delays are uniform within their bounds, and free choices equally likely";

/// The answer of [`Explorer::likelihood`]. It is an estimate, and no verdict: what happens only
/// at a tie has no share, and can still happen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Likelihood {
    seed: u64,
    samples: u64,
    violations: u64,
    unfinished: u64,
    /// Why the first of those is.
    cause: Option<String>,
    limit: Option<Limit>,
    method: Sampling,
}

/// How the times were drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Sampling {
    #[default]
    Independent,
    /// By a Markov chain for each batch, after so many sweeps.
    Chains { warm_up: usize },
    /// They could not be, for this reason.
    Failed(&'static str),
}

impl Draws for Rng {
    fn delay(&mut self, _: PartId, _: usize, window: Interval) -> Seconds {
        // The window's lower end can lie a fraction above a whole attosecond.
        Seconds::from_attos(uniform(self, window.min.as_attos(), window.max.as_attos()))
            .max(window.min)
    }

    fn choice(&mut self, _: PartId, _: usize, among: usize) -> usize {
        self.u64(..among as u64) as usize
    }
}

impl Explorer<'_> {
    /// Estimates the share of choices that violate a claim, from so many random runs.
    ///
    /// Times, offsets and delays are taken to be uniform within their bounds, given the rows' order
    /// and the start, and free choices to be equally likely. The seed fixes the answer, for any
    /// number of threads. Where too few independent draws meet a scenario's drift and `after`, the
    /// times come from Markov chains, and the answer says so. If those are too slow, it has no runs.
    pub fn likelihood(
        &self,
        claim: &Claim,
        samples: u64,
        seed: u64,
    ) -> Result<Likelihood, ScenarioError> {
        let ((plan, bound), guard) = (self.plan_claim(claim)?, self.guard());
        self.refuse_measured(&plan, "a likelihood")?;
        let monitor = bound.until_settled();
        let empty = Likelihood { seed, ..Likelihood::default() };
        let Some(sampler) = Sampler::new(&plan.legend, &guard) else {
            return Ok(Likelihood { limit: guard.passed(), ..empty });
        };
        let run = |inputs, rng: &mut Rng, tally: &mut Likelihood| {
            let mut times = Witness::default();
            times.inputs = inputs;
            let run = Run::new(&plan, &guard, self.parts(), times, rng.fork());
            let ending = run.watched_by(Some(&*monitor)).finish().expect("draws are in bounds");
            tally.count(&ending, claim);
        };
        let independent = self.in_batches(samples, seed, &guard, &|runs, rng, tally| {
            (0..runs).try_for_each(|_| sampler.draw(rng).map(|inputs| run(inputs, rng, tally)))
        });
        let by_chains = || {
            let ties = plan.legend.ties.as_ref().ok_or(SELDOM_AFTER_START)?;
            let (chain, start) =
                MarkovChain::new(ties, &mut Rng::with_seed(seed), &guard).ok_or(SLOW_CHAIN)?;
            let total = self.in_batches(samples, seed, &guard, &|runs, rng, tally| {
                let mut position = start.clone();
                chain.sweep(&mut position, chain.warm_up, rng);
                for _ in 0..runs {
                    run(chain.times(&position, plan.legend.rows.len()), rng, tally);
                    chain.sweep(&mut position, chain.warm_up.div_ceil(BATCH as usize), rng);
                }
                Some(())
            });
            let method = Sampling::Chains { warm_up: chain.warm_up };
            Ok(Likelihood { method, ..total.expect("a chain gives up no draw") })
        };
        let failed = |cause| match guard.passed() {
            None => Likelihood { method: Sampling::Failed(cause), ..empty },
            limit => Likelihood { limit, ..empty },
        };
        Ok(independent.map_or_else(by_chains, Ok).unwrap_or_else(failed))
    }

    /// Shares the runs out among the threads. `None` if a batch gives up.
    fn in_batches(
        &self,
        samples: u64,
        seed: u64,
        guard: &LimitGuard,
        fill: &(impl Fn(u64, &mut Rng, &mut Likelihood) -> Option<()> + Sync),
    ) -> Option<Likelihood> {
        let mut total = Likelihood { seed, ..Likelihood::default() };
        let (next, is_refused) = (AtomicU64::new(0), AtomicBool::new(false));
        let base = Rng::with_seed(seed).u64(..);
        let batch = |number: u64| {
            // A batch's dice depend on its number alone, and not on the thread that takes it.
            let mut rng = Rng::with_seed(base ^ number.wrapping_mul(0x9e37_79b9_7f4a_7c15)).fork();
            let mut tally = Likelihood::default();
            if fill(BATCH.min(samples - number * BATCH), &mut rng, &mut tally).is_none() {
                is_refused.store(true, Ordering::Relaxed);
                return None;
            }
            guard.look().is_none().then_some((number, tally))
        };
        let work = || {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let is_wanted = |number: &u64| {
                *number < samples.div_ceil(BATCH) && !is_refused.load(Ordering::Relaxed)
            };
            numbers.take_while(is_wanted).map_while(batch).collect::<Vec<_>>()
        };
        let mut tallies = std::thread::scope(|scope| {
            // Where no thread can be had, the calling one does all the work.
            let hire = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..self.threads()).map_while(hire).collect();
            let mut tallies = work();
            for other in others {
                tallies
                    .extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            tallies
        });
        if is_refused.into_inner() {
            return None;
        }
        // After a limit, the batches that happen to be done would favour the quick runs.
        tallies.sort_unstable_by_key(|(number, _)| *number);
        for (_, (_, tally)) in (0..).zip(tallies).take_while(|(place, (number, _))| place == number)
        {
            total.samples += tally.samples;
            total.violations += tally.violations;
            total.unfinished += tally.unfinished;
            total.cause = total.cause.or(tally.cause);
            total.limit = total.limit.or(tally.limit);
        }
        Some(Likelihood { limit: guard.passed().or(total.limit), ..total })
    }
}

impl Likelihood {
    fn count(&mut self, ending: &Ending, claim: &Claim) {
        self.samples += 1;
        let cause = match ending {
            Ending::Failed(failure) => failure.to_string(),
            Ending::Cut(limit) => format!("cut short by {}", self.limit.insert(*limit)),
            _ => return self.violations += u64::from(*ending == claim.violating()),
        };
        self.unfinished += 1;
        self.cause.get_or_insert(cause);
    }

    /// The number of runs. A limit can make it less than was asked for.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// How many of them violate the claim.
    pub fn violations(&self) -> u64 {
        self.violations
    }

    /// How many failed, or were cut short, before they had settled it.
    pub fn unfinished(&self) -> u64 {
        self.unfinished
    }

    /// The share of the runs that violate the claim, if there were any runs.
    pub fn estimate(&self) -> Option<f64> {
        (self.samples > 0).then(|| self.violations as f64 / self.samples as f64)
    }

    /// The Clopper–Pearson interval, which holds the true share at least 95 times in 100. Its upper
    /// end takes the unfinished runs for violations, and its lower end does not.
    ///
    /// The runs of one Markov chain are not independent, so the interval counts them as one run.
    pub fn interval(&self) -> (f64, f64) {
        let Self { samples, violations, unfinished, .. } = *self;
        let draws = self.chains().unwrap_or(samples);
        let scaled = |runs: u64| u128::from(runs) * u128::from(draws);
        let all = u128::from(samples.max(1));
        let (fewest, most) =
            (scaled(violations) / all, scaled(violations + unfinished).div_ceil(all));
        (binomial::lower(fewest as u64, draws), binomial::upper(most as u64, draws))
    }

    /// The number of Markov chains that gave the runs, unless each run was drawn independently.
    pub fn chains(&self) -> Option<u64> {
        matches!(self.method, Sampling::Chains { .. }).then(|| self.samples.div_ceil(BATCH))
    }

    /// The limit that ended the sampling or a run early, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// Whether all the runs were made, and each settled the claim.
    pub fn is_complete(&self) -> bool {
        self.limit.is_none() && self.unfinished == 0 && !matches!(self.method, Sampling::Failed(_))
    }

    /// One line of JSON, as `ffdevs check --likelihood --json` prints it beside the verdict.
    pub fn to_json(&self, check: &Check) -> String {
        Json::line(|json| {
            check.write(json);
            json.key("likelihood").object(|json| self.write(json));
        })
    }

    fn write(&self, json: &mut Json) {
        let (low, high) = self.interval();
        json.key("estimate").or_null(self.estimate(), Json::plain);
        json.key("low").plain(low);
        json.key("high").plain(high);
        json.key("confidence").plain(binomial::CONFIDENCE);
        json.key("samples").plain(self.samples);
        json.key("violations").plain(self.violations);
        json.key("unfinished").plain(self.unfinished);
        json.key("seed").plain(self.seed);
        json.key("assumption").text(ASSUMPTION);
        match self.method {
            Sampling::Independent => json.key("method").text("independent"),
            Sampling::Chains { .. } => json.key("method").text("markov-chain"),
            Sampling::Failed(_) => json.key("method").text("none"),
        }
        json.key("complete").plain(self.is_complete());
        json.shortfall(self.limit, std::iter::empty());
    }
}

impl fmt::Display for Likelihood {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, samples, violations, unfinished, .. } = *self;
        if let Some(estimate) = self.estimate() {
            // Two digits of the interval's width, with its ends rounded outward.
            let (low, high) = self.interval();
            let places = (1.0 - (100.0 * (high - low)).log10().floor()).max(0.0);
            let percent = |share: f64, round: fn(f64) -> f64| {
                format!(
                    "{:.*}%",
                    places as usize,
                    round(share * 10_f64.powf(places + 2.0)) / 10_f64.powf(places)
                )
            };
            writeln!(
                out,
                "Estimate: {} of choices violate it ({} to {}, with {}% confidence).",
                percent(estimate, f64::round),
                percent(low, f64::floor),
                percent(high, f64::ceil),
                100.0 * binomial::CONFIDENCE
            )?;
            writeln!(
                out,
                "  It is from {violations} of {samples} random runs (seed {seed}), and assumes that\n  {ASSUMPTION}."
            )?;
        }
        match self.method {
            Sampling::Chains { warm_up } if samples > 0 => writeln!(
                out,
                "  The runs are not independent: they come from {} Markov chains (Gibbs sampling, {warm_up} sweeps\n  to warm up). The interval counts each chain as one run, and is approximate.",
                samples.div_ceil(BATCH)
            )?,
            Sampling::Failed(cause) => writeln!(out, "INCOMPLETE: there is no estimate: {cause}.")?,
            _ => {}
        }
        if let Some(cause) = &self.cause {
            writeln!(
                out,
                "INCOMPLETE: {unfinished} of the runs did not finish, and may go either way. The first: {cause}"
            )?;
        }
        match self.limit.filter(|&limit| limit != Limit::Nodes) {
            Some(limit) => writeln!(
                out,
                "INCOMPLETE: the estimate was stopped by {limit}, after {samples} runs."
            ),
            None => Ok(()),
        }
    }
}
