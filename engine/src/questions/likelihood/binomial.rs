//! The Clopper–Pearson interval for a share. It keeps its promise at 0 and 1 too.

pub(super) const CONFIDENCE: f64 = 0.95;

/// The least share at which so many hits, or more, are no surprise.
pub(super) fn lower(hits: u64, trials: u64) -> f64 {
    1.0 - upper(trials - hits, trials)
}

/// The greatest share at which so few hits, or fewer, are no surprise.
pub(super) fn upper(hits: u64, trials: u64) -> f64 {
    if hits == trials {
        return 1.0;
    }
    let (k, n) = (hits as f64, trials as f64);
    let ways: f64 =
        (0..hits.min(trials - hits)).map(|i| ((n - i as f64) / (i as f64 + 1.0)).ln()).sum();
    // Above the share that was seen, the terms shrink from the last one down.
    let tail = |share: f64| {
        let mut term = (ways + k * share.ln() + (n - k) * (-share).ln_1p()).exp();
        let mut sum = term;
        for i in (1..=hits).rev().map(|i| i as f64) {
            term *= i / (n - i + 1.0) * (1.0 - share) / share;
            sum += term;
            if term <= sum * f64::EPSILON {
                break;
            }
        }
        sum
    };
    let (mut low, mut high) = (k / n, 1.0);
    for _ in 0..60 {
        let middle = low.midpoint(high);
        *(if tail(middle) > (1.0 - CONFIDENCE) / 2.0 { &mut low } else { &mut high }) = middle;
    }
    high
}

#[cfg(test)]
mod tests {
    use super::{lower, upper};

    #[test]
    fn no_hits_leave_room_above_zero() {
        assert_eq!(lower(0, 1000), 0.0);
        assert!((upper(0, 1000) - (1.0 - 0.025_f64.powf(0.001))).abs() < 1e-12);
        assert!((lower(1000, 1000) - 0.025_f64.powf(0.001)).abs() < 1e-12);
    }

    #[test]
    fn the_interval_holds_any_true_share_95_times_in_100() {
        let ways =
            |hits| (0..hits).fold(1.0, |ways, i| ways * f64::from(30 - i) / f64::from(i + 1));
        for share in (1..100).map(|percent| f64::from(percent) / 100.0) {
            let holds =
                |&hits: &i32| (lower(hits as u64, 30)..=upper(hits as u64, 30)).contains(&share);
            let chance = |hits| ways(hits) * share.powi(hits) * (1.0 - share).powi(30 - hits);
            let coverage: f64 = (0..=30).filter(holds).map(chance).sum();
            assert!((0.95..0.9999).contains(&coverage), "{coverage} at {share}");
        }
    }
}
