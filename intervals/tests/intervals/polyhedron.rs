//! Polyhedra, against a plain list of inequalities with Fourier–Motzkin elimination and no pruning.

use fastrand::Rng;
use ffdevs_intervals::internal::{
    End, Form, Inequality, Point, Polyhedron, Range, Rational, Sign, Variable,
};

const VARIABLES: usize = 4;
/// The places of a plain row: the constant, the variables, and one more for what is asked about.
const ASKED: usize = VARIABLES + 1;

/// `weights · (1, variables) ≤ 0`, or `< 0` with the flag.
type Row = ([i128; ASKED + 1], bool);

fn lowest_terms((weights, strict): Row) -> Row {
    fn gcd(a: i128, b: i128) -> i128 {
        if b == 0 { a.abs() } else { gcd(b, a % b) }
    }
    let common = weights.into_iter().fold(0, gcd).max(1);
    (weights.map(|weight| weight / common), strict)
}

fn without(rows: Vec<Row>, place: usize) -> Vec<Row> {
    let mut left = Vec::from_iter(rows.iter().copied().filter(|row| row.0[place] == 0));
    for (above, one) in rows.iter().filter(|row| row.0[place] > 0) {
        for (below, other) in rows.iter().filter(|row| row.0[place] < 0) {
            let sum = std::array::from_fn(|i| below[i] * above[place] - above[i] * below[place]);
            left.push(lowest_terms((sum, *one || *other)));
        }
    }
    left.sort_unstable();
    left.dedup();
    left
}

fn opposite((weights, strict): Row) -> Row {
    (weights.map(|weight| -weight), !strict)
}

/// The values of a form, unless the rows cannot be met.
fn plain_range(rows: &[Row], mut form: [i128; ASKED + 1]) -> Option<Range> {
    form[ASKED] = -1;
    let all = [rows, &[(form, false), opposite((form, true))]].concat();
    let rows = (1..ASKED).fold(all, without);
    let is_false = |(weights, strict): &Row| weights[0] > 0 || (weights[0] == 0 && *strict);
    if without(rows.clone(), ASKED).iter().any(is_false) {
        return None;
    }
    let ends = |sign: i128| {
        let side = rows.iter().filter(move |row| row.0[ASKED].signum() == sign);
        side.map(|(it, strict)| End { value: Rational::new(-it[0], it[ASKED]), is_open: *strict })
    };
    let low = ends(-1).max_by_key(|end| (end.value.clone(), end.is_open))?;
    Some(Range { low, high: ends(1).min_by_key(|end| (end.value.clone(), !end.is_open))? })
}

fn form_of(weights: [i128; ASKED + 1]) -> Form {
    let mut form = Form::from(Rational::new(weights[0], 1));
    (1..ASKED).for_each(|i| form.add_term(Variable(i as u32), Rational::new(weights[i], 1)));
    form
}

/// Half of them are differences.
fn weights(rng: &mut Rng, variables: usize) -> [i128; ASKED + 1] {
    let mut weights = [0; ASKED + 1];
    if rng.bool() {
        weights[rng.usize(..=variables)] += 1;
        weights[rng.usize(..=variables)] -= 1;
    } else {
        weights[1..=variables].fill_with(|| [0, 0, 1, -1, 1, -1, 2, -3][rng.usize(..8)]);
    }
    weights[0] = rng.i128(-4..=3);
    weights
}

/// A box with some cuts, as both kinds of set, unless the polyhedron has found that it is empty.
fn random(rng: &mut Rng, cuts: usize) -> (Option<Polyhedron>, Vec<Row>) {
    let (mut polyhedron, mut rows) = (Polyhedron::default(), Vec::new());
    let mut is_possible = true;
    let mut cut = |polyhedron: &mut Polyhedron, weights, sign| {
        is_possible =
            is_possible && polyhedron.constrain(Inequality { form: form_of(weights), sign });
        rows.push((weights, sign == Sign::Below));
        rows.extend((sign == Sign::Zero).then(|| opposite((weights, true))));
    };
    for place in 1..ASKED {
        polyhedron.zone.add_variable();
        for (constant, weight) in [(0, -1), (-4, 1)] {
            let weights = std::array::from_fn(|i| {
                [constant, weight, 0][if i == 0 { 0 } else { 1 + usize::from(i != place) }]
            });
            cut(&mut polyhedron, weights, Sign::AtMost);
        }
    }
    for _ in 0..cuts {
        let sign =
            [Sign::Zero, Sign::Below, Sign::Below, Sign::AtMost, Sign::AtMost][rng.usize(..5)];
        cut(&mut polyhedron, weights(rng, VARIABLES), sign);
    }
    (is_possible.then_some(polyhedron), rows)
}

fn cases(count: u64, cuts: usize) -> impl Iterator<Item = (Rng, Polyhedron, Vec<Row>)> {
    (0..count).filter_map(move |seed| {
        let mut rng = Rng::with_seed(seed);
        let (polyhedron, rows) = random(&mut rng, cuts);
        let polyhedron = polyhedron.filter(|it| !it.is_empty());
        assert_eq!(polyhedron.is_some(), plain_range(&rows, [0; _]).is_some(), "seed {seed}");
        Some((rng, polyhedron?, rows))
    })
}

#[test]
fn emptiness_ranges_and_truths_are_those_of_plain_elimination() {
    let (mut with_sums, mut fractions) = (0, 0);
    for (mut rng, polyhedron, rows) in cases(250, 4) {
        let (asked, strict) = (weights(&mut rng, VARIABLES), rng.bool());
        let expected = plain_range(&rows, asked).unwrap();
        assert_eq!(polyhedron.range(&form_of(asked)).as_ref(), Some(&expected), "{polyhedron:?}");
        let allows = |row| plain_range(&[&rows[..], &[row]].concat(), [0; _]).is_some();
        let (yes, no) = (allows((asked, strict)), allows(opposite((asked, strict))));
        let truth = polyhedron.truth(&Inequality::new(form_of(asked), strict));
        assert_eq!(truth, (yes != no).then_some(yes), "{polyhedron:?}");
        with_sums += usize::from(!polyhedron.is_zone());
        fractions += usize::from(expected.high.value.as_integer().is_none());
    }
    assert!(with_sums > 50 && fractions > 5, "{with_sums} {fractions}");
}

#[test]
fn a_projection_keeps_all_that_is_known_of_its_variables() {
    let (mut still_sums, mut back_to_zones) = (0, 0);
    for (mut rng, mut polyhedron, rows) in cases(250, 4) {
        let (kept, had_sums) = (rng.usize(1..VARIABLES), !polyhedron.is_zone());
        let point = |i| Point { variable: Variable((VARIABLES - i) as u32), offset: i as i64 };
        let (points, mut image) = (Vec::from_iter((0..kept).map(point)), Polyhedron::default());
        polyhedron.project(&points, &mut image);
        for _ in 0..4 {
            let (asked, mut before) = (weights(&mut rng, kept), [0; ASKED + 1]);
            before[0] = asked[0];
            for (point, weight) in points.iter().zip(&asked[1..]) {
                before[point.variable.index()] = *weight;
                before[0] += weight * i128::from(point.offset);
            }
            assert_eq!(image.range(&form_of(asked)), plain_range(&rows, before), "{rows:?}");
        }
        let mut words = Vec::new();
        image.encode_sums(&mut words);
        let mut loaded = Polyhedron::from(image.zone.clone());
        loaded.load_sums(&words);
        assert_eq!(loaded, image);
        still_sums += usize::from(!image.is_zone());
        back_to_zones += usize::from(had_sums && image.is_zone());
    }
    assert!(still_sums > 15 && back_to_zones > 15, "{still_sums} {back_to_zones}");
}

#[test]
fn one_includes_another_just_where_no_point_breaks_its_constraints() {
    let mut included = 0;
    for (mut rng, inner, inner_rows) in cases(250, 4) {
        let (Some(outer), outer_rows) = random(&mut rng, 1) else { continue };
        let breaks =
            |row: &Row| plain_range(&[&inner_rows[..], &[opposite(*row)]].concat(), [0; _]);
        let expected = outer_rows[2 * VARIABLES..].iter().all(|row| breaks(row).is_none());
        assert_eq!(outer.includes(&inner), expected, "{outer:?} {inner:?}");
        assert!(Polyhedron::from(inner.clone().into_zone()).includes(&inner));
        included += usize::from(expected && !outer.is_zone());
    }
    assert!(included > 3, "{included}");
}
